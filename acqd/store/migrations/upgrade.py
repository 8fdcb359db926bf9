"""Bringing a database to the current schema."""

import threading

from alembic import command
from alembic.config import Config
from sqlalchemy import Connection

from acqd.store.migrations import APPLICATION_ID

_ALEMBIC = threading.Lock()  # Alembic keeps its context in module globals


def configuration() -> Config:
    config = Config()
    config.set_main_option("script_location", "acqd.store:migrations")
    return config


def upgrade(connection: Connection) -> None:
    """Apply what is missing, within the caller's transaction."""
    config = configuration()
    config.attributes["connection"] = connection
    with _ALEMBIC:
        command.upgrade(config, "head")
    connection.exec_driver_sql(f"PRAGMA application_id = {APPLICATION_ID}")
