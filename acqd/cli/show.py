"""`acqd show`: one stored run with its peaks, and where its concentrations come from."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from acqd.cli.options import ConfigOption, FormatOption, StationDbOption, database_of
from acqd.cli.output import Format, Row, cell, complain, print_json, print_peaks, print_rows
from acqd.cli.show_results import print_result
from acqd.errors import InputError

if TYPE_CHECKING:
    from acqd.integration.results import Peak
    from acqd.store.channels import StoredChannel
    from acqd.store.points import StoredGap
    from acqd.store.runs import Run


class _Result(NamedTuple):
    channel: "StoredChannel"
    gaps: list["StoredGap"]
    peaks: list["Peak"]


def _check_report(path: Path | None) -> Path | None:
    if path and path.suffix.lower() != ".pdf":
        raise typer.BadParameter(f"a report is a PDF, so {path} must end in .pdf")
    return path


def show(
    run: Annotated[str, typer.Argument(metavar="RUN", help="Its id or name, from `acqd runs`.")],
    config: ConfigOption = None,
    db: StationDbOption = None,
    form: FormatOption = Format.TABLE,
    report: Annotated[
        Path | None,
        typer.Option(metavar="FILE", callback=_check_report, help="Also write a report, as PDF."),
    ] = None,
) -> None:
    """Show one stored run with its peaks, and trace its concentrations back.

    Example: acqd show 12 --db station.db --report run12.pdf
    """
    from acqd.archive import provenance, query, query_notes, query_runs
    from acqd.archive.run_files import RUN_EXTENSIONS
    from acqd.integration.results import Peak
    from acqd.store import alarms, channels, peaks, points, recordings, runs
    from acqd.store.database import Database

    if "/" in run or run.lower().endswith(RUN_EXTENSIONS):
        raise InputError(
            f"{run}: show takes a stored run; `acqd import` stores a file, "
            "and `acqd integrate` shows its peaks"
        )
    db = database_of(config, db)
    with Database(db, create=False) as database, database.read() as connection:
        [found] = query_runs.typed(connection, [runs.find(connection, run)])
        traced = provenance.trace(connection, found)
        awaits = query_notes.awaiting(connection, query.Selection(run=found.id))
        faults = alarms.faults_of(connection, found.id)
        results = [
            _Result(each, points.load_gaps(connection, each.id), peaks.load(connection, each.id))
            for each in channels.of_run(connection, found.id)
        ]
        if report:
            from acqd.cli.report import method_versions, write_report

            stored = replace(recordings.load(connection, found.id, scans=False), run=found)
            versions = method_versions(connection, stored)
    peak_rows = [
        {"channel": result.channel.name, **peak.to_dict()}
        for result in results
        for peak in result.peaks
    ]
    if form is Format.JSON:
        channel_rows = [_channel_row(result) for result in results]
        parts = {"faults": faults, "channels": channel_rows, "peaks": peak_rows, "results": traced}
        print_json(vars(found) | parts)
    elif form is Format.CSV:
        rows = ({"run": found.id, **row} for row in peak_rows)
        print_rows(rows, form, ["run", "channel", *Peak._fields])
    else:
        _print_run(found, faults)
        for result in results:
            _print_channel(result)
        for each in traced:
            print_result(each)
    if awaits:
        complain(f"{db}: run {found.id} awaits `acqd reprocess`")
    if report:
        cautions = [f"{kind}: {text}" for kind, text in faults.items()]
        cautions += ["these results await `acqd reprocess`"] * bool(awaits)
        found_peaks = {result.channel.name: result.peaks for result in results}
        write_report(report, stored, found_peaks, versions, traced, cautions)
        complain(f"Wrote the report {report}")


def _channel_row(result: _Result) -> Row:
    facts = {key: fact for key, fact in vars(result.channel).items() if key not in ("id", "run_id")}
    return {**facts, "gaps": [gap._asdict() for gap in result.gaps]}


def _print_run(run: "Run", faults: dict[str, str]) -> None:
    facts = {**vars(run), "flush": "yes" if run.flush else None, **faults}
    known = {key: value for key, value in facts.items() if value is not None}
    width = max(map(len, known))
    for key, value in known.items():
        print(f"{key:<{width}}  {cell(value)}")


def _print_channel(result: _Result) -> None:
    channel = result.channel
    title = f"{channel.name}: {channel.points} {'scans' if channel.scans else 'points'}"
    if channel.unit:
        title += f" in {channel.unit}"
    if channel.noise is not None:
        title += f", noise {channel.noise:.3g} {channel.unit or 'units'}/s"
    print(f"\n{title}")
    if channel.time_estimated:
        print("Its times are estimated, and with them its areas: the device has no sample clock.")
    for gap in result.gaps:
        print(f"Points lost from {gap.start_s:.2f} to {gap.end_s:.2f} s: {gap.reason}")
    print_peaks(result.peaks)
