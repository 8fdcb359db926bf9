"""`acqd reprocess`: results derived again, or what that would change."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import MINYEAR, datetime
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING, Annotated

import typer

from acqd.cli.options import ConfigOption, FormatOption, StationDbOption, database_of
from acqd.cli.output import Format, Row, complain, print_rows
from acqd.cli.results_options import Instrument, Since, Until

if TYPE_CHECKING:
    from acqd.archive.planning import Scope
    from acqd.archive.preview import Change
    from acqd.store.database import Database

AllOption = Annotated[bool, typer.Option("--all", help="Every run, stale or not.")]
DryRunOption = Annotated[
    bool, typer.Option("--dry-run", help="List the results that would change, and write nothing.")
]
TrialOption = Annotated[
    Path | None,
    typer.Option(
        "--method", metavar="FILE", help="With --dry-run: as if this method had been added."
    ),
]
JobsOption = Annotated[
    int | None,
    typer.Option("--jobs", metavar="N", min=1, help="Processes; by default one for each core."),
]


def reprocess(
    since: Since = None,
    until: Until = None,
    everything: AllOption = False,
    instrument: Instrument = None,
    dry_run: DryRunOption = False,
    method_path: TrialOption = None,
    jobs: JobsOption = None,
    config: ConfigOption = None,
    db: StationDbOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Bring stale results up to date, and integrate imported runs.

    With --from, --to or --all, every run of that period is integrated again.
    It can run beside the daemon. If it is interrupted, run it again to go on.

    Example: acqd reprocess --dry-run --method new.toml --from 2025-03-01
    """
    from acqd.archive.planning import Scope
    from acqd.store.database import Database

    if method_path and not dry_run:
        hint = "it needs --dry-run; to apply the method, use acqd method add"
        raise typer.BadParameter(hint, param_hint="--method")
    if since and until and until <= since:
        raise typer.BadParameter("it lies before --from", param_hint="--to")
    if until and until.year == MINYEAR:
        raise typer.BadParameter("it is too early for any run", param_hint="--to")
    scope = Scope(instrument, since, until and until - datetime.resolution, everything)
    with Database(database_of(config, db), create=False) as database:
        if dry_run:
            failures = _preview(database, scope, method_path, jobs, form)
        else:
            failures = _apply(database, scope, jobs, form)
    for failure in failures:
        complain(f"Not integrated: {failure}")
    if failures:
        raise typer.Exit(1)


def _apply(database: "Database", scope: "Scope", jobs: int | None, form: Format) -> list[str]:
    from acqd.archive import reprocessing
    from acqd.cli.progress import progress_bar

    try:
        with progress_bar() as progress:
            done = reprocessing.reprocess(database, **scope._asdict(), jobs=jobs, progress=progress)
    except KeyboardInterrupt:
        complain("Interrupted. What is done is kept; run acqd reprocess again to go on.")
        raise
    counts = {"runs_integrated": done.integrated, "results_changed": done.changed}
    print_rows([counts | {"still_stale": done.stale, "failed": len(done.failures)}], form)
    if not done.results:
        complain("There are no results; they need runs, and `acqd method add` to name compounds.")
    elif done.stale:
        complain("Some results are still stale; `acqd reprocess` without a period does them all.")
    return done.failures


def _preview(
    database: "Database", scope: "Scope", method_path: Path | None, jobs: int | None, form: Format
) -> list[str]:
    from acqd.archive.preview import Change, preview
    from acqd.cli.progress import progress_bar
    from acqd.integration.method import Method

    method = Method.load(method_path) if method_path else None
    failures: list[str] = []
    with progress_bar() as progress:
        changes = list(
            preview(database, scope, failures, method=method, jobs=jobs, progress=progress)
        )
    rows: Iterable[Row] = (change._asdict() for change in changes)
    print_rows(rows, form, Change._fields)
    for line in _summary(changes):
        complain(line)
    complain("Nothing was written." if changes else "No result would change.")
    return failures


def _summary(changes: list["Change"]) -> Iterator[str]:
    series: defaultdict[str, list[Change]] = defaultdict(list)
    for change in changes:
        series[f"{change.instrument} {change.compound}"].append(change)
    for name, own in series.items():
        line = f"{name}: {len(own)} would change"
        if shifts := [(c.change_percent, c.run) for c in own if c.change_percent is not None]:
            most, run = max(shifts, key=lambda shift: abs(shift[0]))
            typical = median(percent for percent, _ in shifts)
            line += f", by a median of {typical:+.3g} % and at most {most:+.3g} % (run {run})"
        if lost := sum(c.area is not None and c.new_area is None for c in own):
            line += f"; {lost} would lose their peak"
        yield line
