"""`acqd replay`: a recorded run through the daemon's own pipeline."""

from pathlib import Path
from typing import Annotated

import typer

from acqd.cli.broker_options import BrokerFileOption, chosen_broker
from acqd.cli.options import (
    DEFAULT_DB,
    DbOption,
    DecimalOption,
    FormatOption,
    MethodOption,
    RateOption,
    TimeUnitOption,
    hints_of,
)
from acqd.cli.output import Format
from acqd.cli.run_ends import RunEnds
from acqd.cli.serving import SpeedOption, parse_speed, serve
from acqd.errors import AcqdError


def replay(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A GC or GC/MS run; with --run, a database.")
    ],
    db: DbOption = DEFAULT_DB,
    run: Annotated[
        str | None, typer.Option("--run", metavar="RUN", help="A run in FILE, by id or name.")
    ] = None,
    mqtt: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="A broker to publish to.")
    ] = None,
    config: BrokerFileOption = None,
    speed: SpeedOption = "max",
    method: MethodOption = None,
    rate_hz: RateOption = None,
    time_unit: TimeUnitOption = None,
    decimal: DecimalOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Send a recorded run through the daemon: detect, store, publish and exit.

    A file gives the peaks of `acqd integrate`; a stored run gives those it had.

    Example: acqd replay run.cdf --db station.db --mqtt 127.0.0.1:1883 --speed 10
    """
    from acqd.integration.method import Method
    from acqd.station import replaying
    from acqd.station.config import StationConfig

    broker = chosen_broker(mqtt, config)
    pace = parse_speed(speed)
    given = None if method is None else Method.load(method)
    if run is None:
        instrument = replaying.from_file(file, pace, given, hints_of(rate_hz, time_unit, decimal))
    else:
        instrument = replaying.from_database(Path(file), run, pace, given)
    ends = RunEnds()
    outcome = serve(StationConfig(replaying.NAME, db, [instrument], broker), ends.hear)
    ends.print(form)
    outcome.check()
    ends.check()
    if broker and (undelivered := replaying.undelivered(db)):
        raise AcqdError(
            f"the broker at {broker} cannot be reached; {undelivered} events are kept in "
            f"{db}, and go out with its next replay that has a broker"
        )
    if outcome.stopped:
        raise AcqdError(f"{file}: stopped before the end")
