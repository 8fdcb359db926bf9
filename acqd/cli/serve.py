"""`acqd serve`: the page, without acquisition."""

import signal
from contextlib import suppress
from typing import Annotated

import typer

from acqd.cli.options import ConfigOption, StationDbOption, database_of
from acqd.errors import InputError


def serve(
    port: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=0, max=65535, help="By default web.port, or 8380; 0 picks a free one."
        ),
    ] = None,
    config: ConfigOption = None,
    db: StationDbOption = None,
    supervised: Annotated[str | None, typer.Option(hidden=True)] = None,
) -> None:
    """Review a database in a browser, and watch its daemon if one runs.

    It prints the page's address, and ends on Ctrl-C or SIGTERM. To be reached from other
    machines, it needs a station file whose [web] table has a host and a token.

    Example: acqd serve --db acqd.db
    """
    from acqd.station.web_child import follow_daemon
    from acqd.station.web_settings import WebSettings, listen, load_web, page_url

    if supervised:
        settings = follow_daemon(supervised)
    else:
        settings = load_web(config) if config else WebSettings()
    path = database_of(config, db)
    if not path.exists():
        raise InputError(
            f"{path}: no such database; name one with --db or --config, or try acqd demo"
        )

    from acqd.web.app import create_app
    from acqd.web.process import BrieflyRead, server_for

    with BrieflyRead(path, create=False) as database:
        server = server_for(create_app(database, settings))
        with listen(settings.host, settings.port if port is None else port) as listener:
            # The server raises its signal again once it has stopped, and that is no failure.
            before = signal.signal(signal.SIGTERM, signal.default_int_handler)
            try:
                with suppress(KeyboardInterrupt):
                    print(page_url(settings.host, listener.getsockname()[1]), flush=True)
                    server.run([listener])
            finally:
                signal.signal(signal.SIGTERM, before)
