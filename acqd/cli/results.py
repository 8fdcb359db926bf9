"""`acqd results`: concentrations and what they rest on, for each run and compound."""

from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import typer

from acqd.cli import results_options as option
from acqd.cli.options import ConfigOption, StationDbOption, database_of
from acqd.cli.output import Format, Row, complain, print_rows
from acqd.cli.results_options import Layout, Mean
from acqd.errors import InputError

if TYPE_CHECKING:
    from sqlalchemy import Connection

    from acqd.archive.query import Columns, Selection


class _View(NamedTuple):
    """What to make of the selected results."""

    variables: list[str]
    mean: Mean | None
    precision: bool
    form: Layout

    @property
    def summarised(self) -> bool:
        return bool(self.mean or self.precision)


def results(
    since: option.Since = None,
    until: option.Until = None,
    instrument: option.Instrument = None,
    compound: option.Compounds = None,
    kind: option.Types = None,
    port: option.Ports = None,
    flag: option.Flags = None,
    variable: option.Variables = None,
    mean: option.Means = None,
    precision: option.Precision = False,
    plot: option.Plot = None,
    form: option.Form = Layout.TABLE,
    config: ConfigOption = None,
    db: StationDbOption = None,
) -> None:
    """List the results of each run and compound, or their means, or the daily precision.

    Example: acqd results --db station.db --compound ch4 --type air --mean daily --plot ch4.png
    """
    from acqd.archive import query, variables
    from acqd.calibration.ports import RUN_TYPES
    from acqd.store.database import Database

    if since and until and until <= since:
        raise typer.BadParameter("it lies before --from", param_hint="--to")
    types = option.choices(kind, RUN_TYPES, "--type")
    if form is Layout.GCWERKS and len(set(types)) > 1:
        raise typer.BadParameter("a GCWerks file holds one type of run", param_hint="--type")
    if mean is Mean.TANK:
        if variable or set(types) - {"tank"}:
            raise typer.BadParameter("--mean tank goes with no --variable and no other --type")
        types = ["tank"]
    if not types and (precision or form is Layout.GCWERKS):
        types = ["std" if precision else "air"]
    flags = option.choices(flag, (*variables.FLAGS, query.NO_FLAG), "--flag")
    selection = query.Selection(
        since, until, instrument, compound or (), types, option.port_numbers(port), flags
    )
    view = _checked(_View(option.words(variable), mean, precision, form))
    path = database_of(config, db)
    with Database(path, create=False) as database, database.read() as connection:
        columns = _read(connection, selection, view)
        notes = _notes(connection, selection, columns)
    if form is Layout.GCWERKS and any(columns["provisional"]):
        notes.append("some of these values are provisional, which this layout cannot mark")
    try:
        _print(columns, view)
        if plot and columns["time"]:
            _plot(plot, columns, view)
    finally:
        for note in notes:
            complain(f"{path}: {note}")
    if plot and not columns["time"]:
        raise InputError(f"{plot}: not drawn, as there are no results")


def _checked(view: _View) -> _View:
    from acqd.archive import variables

    try:
        names = variables.resolve(view.variables)
    except InputError as error:
        raise typer.BadParameter(str(error), param_hint="--variable") from None
    if view.mean and view.precision:
        raise typer.BadParameter("give either --mean or --precision")
    if view.form is Layout.GCWERKS and (view.mean or names):
        raise typer.BadParameter("--format gcwerks has no place for --mean or --variable")
    if view.summarised and (len(names) > 1 or not set(names) <= set(variables.NUMBERS)):
        raise typer.BadParameter(
            "a mean or a precision is of one number, such as norm_area", param_hint="--variable"
        )
    return view._replace(variables=names)


def _read(connection: "Connection", selection: "Selection", view: _View) -> "Columns":
    from acqd.archive import query, query_gcwerks, query_summaries, query_tanks, variables

    if view.precision:
        return query_summaries.daily_precision(connection, selection, *view.variables)
    if view.mean is Mean.TANK:
        return query_tanks.assigned(connection, selection)
    if view.mean is Mean.HOURLY:
        return query_summaries.means(connection, selection, "hour", *view.variables)
    if view.mean is Mean.DAILY:
        return query_summaries.means(connection, selection, "day", *view.variables)
    names = query_gcwerks.VARIABLES if view.form is Layout.GCWERKS else variables.DEFAULT
    return query.series(connection, selection, variables.resolve([*names, *view.variables]))


def _notes(connection: "Connection", selection: "Selection", columns: "Columns") -> list[str]:
    from acqd.archive import query, query_notes

    notes = []
    if not columns["time"]:
        notes.append(f"no results: {query_notes.why_empty(connection, selection)}")
    known = {name.casefold() for _, name in query.known_series(connection)}
    if columns["time"] and (
        absent := [n for n in selection.compounds if n.casefold() not in known]
    ):
        notes.append(f"there are no results of {', '.join(absent)}")
    # A stale result may have another type or flag by now, so those filters must not hide it.
    if stale := query_notes.stale(connection, replace(selection, types=(), flags=())):
        notes.append(
            f"{stale} result{'s' * (stale > 1)} of this period {'are' if stale > 1 else 'is'} "
            "stale; run `acqd reprocess`"
        )
    if count := query_notes.awaiting(connection, selection):
        notes.append(f"{count} {'runs await' if count > 1 else 'run awaits'} `acqd reprocess`")
    if failed := query_notes.failed(connection, selection):
        others = f" (and {len(failed) - 1} more)" * (len(failed) > 1)
        notes.append(f"run {failed[0][0]}{others} could not be integrated: {failed[0][1]}")
    if linear := query_notes.uncorrected(connection, selection):
        notes.append(
            f"no nonlinearity correction for {len(linear)} of these results, from "
            f"{linear[0]:%Y-%m-%dT%H:%M} to {linear[-1]:%Y-%m-%dT%H:%M}, unlike others of their "
            "series: no recent cal runs precede them, and their uncertainty leaves that error out; "
            "`--variable fit` is empty for them"
        )
    if columns["time"] and set(columns.get("concentration", ())) == {None}:
        notes.append("none of these has a concentration; `acqd show RUN` says why")
    return notes


def _print(columns: "Columns", view: _View) -> None:
    from acqd.archive import query, query_gcwerks

    if view.form is Layout.GCWERKS:
        write = query_gcwerks.precisions if view.precision else query_gcwerks.concentrations
        for line in write(columns, datetime.now(UTC)) if columns["time"] else ():
            print(line)
    elif view.form is Layout.TABLE:
        # Columns that say nothing of these results are left out, to keep the lines short.
        idle = [n for n in ("caution", "scale", "tank") if not any(columns.get(n, ()))]
        idle += ["instrument"] * (len(set(columns["instrument"])) == 1)
        names = [name for name in columns if name not in idle or name in view.variables]
        print_rows(map(_in_words, query.rows(columns)), Format.TABLE, names)
    else:
        print_rows(query.rows(columns), Format(view.form), list(columns))


def _in_words(row: Row) -> Row:
    return {
        name: ("yes" if value else None) if isinstance(value, bool) else value
        for name, value in row.items()
    }


def _plot(path: Path, columns: "Columns", view: _View) -> None:
    from acqd.archive import query, variables
    from acqd.cli.results_plot import save_results

    drawn = [name for name in view.variables if name in variables.NUMBERS]
    if view.precision:
        drawn = ["std_dev"]
    elif not drawn:
        calibrated = any(value is not None for value in columns["concentration"])
        drawn = ["concentration" if calibrated or "area" not in columns else "area"]
    save_results(path, list(query.rows(columns)), drawn)
    complain(f"Drew {', '.join(drawn)} in {path}")
