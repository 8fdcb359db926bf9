"""Serving the application on a socket."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn
from fastapi import FastAPI
from sqlalchemy import Connection

from acqd.store.database import Database
from acqd.store.errors import StoreError

MAX_CONNECTIONS = 200  # a browser opens six; this bounds what stalled clients can hold
KEEP_ALIVE_S = 60  # on a slow link a new connection costs a round trip
STOP_LIMIT_S = 3  # for requests under way; a stalled client must not hold up a stop
READ_LIMIT_S = 60.0  # many times what a year of results takes
STEPS_PER_CHECK = 1000  # of SQLite's machine: some microseconds


class BrieflyRead(Database):
    """Gives up a read that lasts too long, since the daemon's log grows while one is open."""

    @contextmanager
    def read(self) -> Iterator[Connection]:
        deadline = time.monotonic() + READ_LIMIT_S
        try:
            with super().read() as connection:
                sqlite = connection.connection.driver_connection
                assert sqlite is not None
                sqlite.set_progress_handler(lambda: time.monotonic() > deadline, STEPS_PER_CHECK)
                try:
                    yield connection
                finally:
                    sqlite.set_progress_handler(None, 0)
        except StoreError as error:
            if time.monotonic() <= deadline:
                raise
            raise StoreError(
                f"the query took more than {READ_LIMIT_S:g} s; ask for a shorter period"
            ) from error


def server_for(app: FastAPI) -> uvicorn.Server:
    """It logs no requests: a page that polls would fill the journal."""
    config = uvicorn.Config(
        app,
        ws="none",
        log_config=None,
        access_log=False,
        server_header=False,
        limit_concurrency=MAX_CONNECTIONS,
        timeout_keep_alive=KEEP_ALIVE_S,
        timeout_graceful_shutdown=STOP_LIMIT_S,
    )
    return uvicorn.Server(config)
