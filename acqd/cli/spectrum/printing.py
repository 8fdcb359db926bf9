"""What the last step gave, and the list of saved spectra."""

from typing import Any

from acqd.cli.output import Format, Row, complain, print_json, print_rows
from acqd.cli.spectrum.processing import Stage
from acqd.cli.spectrum.sources import Source
from acqd.spectra.history import Processed
from acqd.spectra.integrating import SpectrumPeak
from acqd.spectra.transform import Ion, Series

ON_MASS_AXIS = {"mz": "mass_da", "start_mz": "start_da", "end_mz": "end_da", "width_mz": "width_da"}


def print_result(source: Source, stage: Stage, form: Format) -> None:
    processed, series, peaks = stage
    spectrum = processed.spectrum
    points = {processed.axis: spectrum.mz.tolist(), "intensity": spectrum.intensity.tolist()}
    facts: dict[str, Any]
    rows: list[Row]
    if series is not None:
        columns, rows = list(Ion._fields), [ion._asdict() for ion in series.ions]
        facts = {**vars(series), "charges": series.charges, "ions": rows}
    elif peaks is not None:
        names = ON_MASS_AXIS if processed.on_mass_axis else {}
        columns = [names.get(field, field) for field in SpectrumPeak._fields]
        rows = [dict(zip(columns, peak, strict=True)) for peak in peaks]
        facts = {"peaks": rows}
    else:
        columns = list(points)
        rows = [
            dict(zip(columns, pair, strict=True)) for pair in zip(*points.values(), strict=True)
        ]
        facts = {"profile": bool(spectrum.profile), **points}
    if form is Format.JSON:
        print_json({"file": source.file, "history": _history(processed), **facts})
    elif form is Format.CSV and series is not None:
        print_rows([facts], form, ["mass_da", "spread_da", "charges"])
    elif form is Format.CSV:
        print_rows(rows, form, columns)
    else:
        _print_table(stage, rows)


def summary(series: Series) -> str:
    return (
        f"mass {series.mass_da:.2f} Da, spread {series.spread_da:.2f} Da, "
        f"charges {series.charges[0]} to {series.charges[-1]}"
    )


def print_saved(source: Source, form: Format) -> None:
    rows = [
        {
            "name": name,
            "saved": saved,
            "points": len(processed.spectrum.mz),
            "history": _history(processed)
            if form is Format.JSON
            else "; ".join(map(str, processed.history[1:])),
        }
        for name, saved, processed in sorted(source.saved(), key=lambda each: each.saved)
    ]
    print_rows(rows, form, ["name", "saved", "points", "history"])
    if not rows:
        complain(f"{source} has no saved spectra; save one with --save NAME")


def _history(processed: Processed) -> list[Row]:
    return [step.to_dict() for step in processed.history]


def _print_table(stage: Stage, rows: list[Row]) -> None:
    processed, series, peaks = stage
    print(*processed.history[1:], sep="\n", end="\n\n")
    if series is not None:
        print_rows(rows, Format.TABLE)
        print(f"\n{summary(series)}")
    elif not rows:
        print("No peaks.")
    elif peaks is None and processed.spectrum.profile:
        mz, intensity = processed.spectrum.mz, processed.spectrum.intensity
        print(
            f"A profile of {len(mz)} points from {mz[0]:.2f} to {mz[-1]:.2f}, highest at "
            f"{mz[intensity.argmax()]:.2f}.\nAdd the step center for its peaks, --plot PNG to see "
            "it, or --format csv for its points."
        )
    else:
        print_rows(rows, Format.TABLE)
