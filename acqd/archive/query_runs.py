"""Stored runs as they are shown: with the type that the ports log gives, where they have none."""

from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy import Connection

from acqd.archive import records
from acqd.store.runs import Run


def typed(connection: Connection, runs: Sequence[Run]) -> list[Run]:
    on_file = {name: records.load(connection, name) for name in {run.instrument for run in runs}}
    return [replace(run, type=on_file[run.instrument].type_of(run)) for run in runs]
