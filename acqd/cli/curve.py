"""`acqd curve`: a laboratory's multi-level calibration."""

import math
import re
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from acqd.cli.options import ConfigOption, FormatOption, StationDbOption, database_of
from acqd.cli.output import Format, Row, complain, print_rows
from acqd.cli.times import end_argument, time_argument
from acqd.errors import InputError

if TYPE_CHECKING:
    from acqd.archive.curves import InternalStandard
    from acqd.calibration.lab_limit import DetectionLimit


class Fit(StrEnum):
    LINEAR = "linear"
    QUADRATIC = "quadratic"


class Weights(StrEnum):
    NONE = "none"
    INVERSE = "1/x"
    INVERSE_SQUARE = "1/x2"


class By(StrEnum):
    AREA = "area"
    HEIGHT = "height"


def curve(
    compound: Annotated[
        list[str] | None, Option(metavar="NAME", help="Only this one; may be repeated.")
    ] = None,
    since: Annotated[
        datetime | None,
        Option("--from", parser=time_argument, metavar="TIME", help="Runs from this time on."),
    ] = None,
    until: Annotated[
        datetime | None,
        Option("--to", parser=end_argument, metavar="TIME", help="Up to and including this time."),
    ] = None,
    instrument: Annotated[
        str | None, Option(metavar="NAME", help="Needed if the period has several.")
    ] = None,
    fit: Annotated[Fit, Option(help="The curve's shape.")] = Fit.LINEAR,
    through_origin: Annotated[bool, Option("--through-origin", help="Fit no intercept.")] = False,
    weights: Annotated[Weights, Option(help="1/x2 suits a constant % scatter.")] = Weights.NONE,
    by: Annotated[By, Option(help="The response.")] = By.AREA,
    internal_standard: Annotated[
        str | None, Option(metavar="NAME", help="Calibrate ratios to this compound.")
    ] = None,
    internal_amount: Annotated[
        list[str] | None,
        Option(metavar="[SAMPLE=]AMOUNT", help="Its amount, or in one sample; may be repeated."),
    ] = None,
    detection_limit: Annotated[
        str | None, Option(metavar="SAMPLE", help="Find the limit from this level's replicates.")
    ] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the curve and its residuals.")
    ] = None,
    config: ConfigOption = None,
    db: StationDbOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Fit a curve to a period's cal and std runs, and read its samples from it.

    Example: acqd curve --from 2024-09-24 --weights 1/x --internal-standard d8 --plot curve.png
    """
    from acqd.archive.curves import read_period
    from acqd.calibration.lab_batch import calibrate_batch
    from acqd.calibration.lab_curve import Model
    from acqd.cli.curve_report import fit_row, print_report, run_rows
    from acqd.store.database import Database

    internal = _internal(internal_standard, internal_amount or [])
    with Database(database_of(config, db), create=False) as database, database.read() as reading:
        period = read_period(reading, instrument, since, until)
    reference = period.series(internal.compound)[0].compound if internal else None
    names = compound or [name for name in period.compounds if name != reference]
    if not names:
        raise InputError(f"the period has only {reference}; leave out --internal-standard")
    names = [period.series(name)[0].compound for name in names]
    if any(period.is_stale(name) for name in (*names, reference) if name):
        complain("Some of these results are stale; run `acqd reprocess` to bring them up to date.")
    if count := period.runs_without_results:
        complain(f"Runs left out for lack of results: {count}; run `acqd reprocess`.")
    model = Model(fit.value, through_origin, weights.value)
    x, y = (f"{of} / that of {reference}" if internal else of for of in ("amount", by.value))
    rows: list[Row] = []
    failed = False
    for name in names:
        try:
            batch = calibrate_batch(period.injections(name, by.value, internal), model)
            limit = batch.detection_limit(detection_limit) if detection_limit else None
            _warn_if_few(name, limit)
            if form is Format.TABLE:
                print_report(f"{name}: {model}", batch, limit, x, y)
            else:
                stale = any(period.is_stale(each) for each in (name, reference) if each)
                shared = {**fit_row(batch, limit), "stale": stale}
                rows += ({"compound": name, **row, **shared} for row in run_rows(batch, limit))
            if plot:
                from acqd.cli.curve_plot import save_curve

                target = _plot_of(plot, name) if len(names) > 1 else plot
                save_curve(target, batch, f"{name}: {model}", x, y)
                complain(f"Drew {name} in {target}")
        except InputError as error:  # the other compounds may still be good
            complain(f"{name}: {error}")
            failed = True
    print_rows(rows, form)
    if failed:
        raise typer.Exit(1)


def _internal(compound: str | None, texts: list[str]) -> "InternalStandard | None":
    from acqd.archive.curves import InternalStandard

    if texts and not compound:
        raise typer.BadParameter("--internal-amount needs --internal-standard")
    amounts = {}
    for text in texts:
        sample, _, number = text.rpartition("=")
        try:
            amounts[sample] = float(number)
        except ValueError:
            amounts[sample] = math.nan
        if not 0 < amounts[sample] < math.inf:
            raise typer.BadParameter(
                f"--internal-amount is {text!r}; write a number above 0, such as 50 or river=25"
            )
    return InternalStandard(compound, amounts.pop("", None), amounts) if compound else None


def _warn_if_few(compound: str, limit: "DetectionLimit | None") -> None:
    from acqd.calibration.lab_limit import USUAL_REPLICATES

    if limit and limit.replicates < USUAL_REPLICATES:
        complain(
            f"{compound}: the detection limit rests on only {limit.replicates} replicates; "
            f"{USUAL_REPLICATES} are usual"
        )


def _plot_of(plot: Path, compound: str) -> Path:
    safe = re.sub(r"[/\\]", "_", compound)
    return plot.parent / f"{plot.stem}-{safe}{plot.suffix}"
