"""The method versions that calibration runs have made, each from a version by the user."""

from sqlalchemy import Connection, insert, select

from acqd.store import methods, schema
from acqd.store.schema import method_updates, runs


def add(connection: Connection, run_id: int, origin_toml: str, toml: str) -> None:
    row = {
        "run_id": run_id,
        "origin_id": methods.add(connection, origin_toml),
        "method_id": methods.add(connection, toml),
    }
    connection.execute(insert(method_updates), row)


def latest(connection: Connection, instrument: str, origin_toml: str) -> str | None:
    """The newest update of the user's method, unless the instrument has run another since."""
    update = connection.execute(
        select(method_updates, schema.methods.c.toml)
        .join(runs, runs.c.id == method_updates.c.run_id)
        .join(schema.methods, schema.methods.c.id == method_updates.c.origin_id)
        .where(runs.c.instrument == instrument)
        .order_by(method_updates.c.run_id.desc())
        .limit(1)
    ).first()
    if update is None or update.toml != origin_toml:
        return None
    kin = select(method_updates.c.method_id).where(method_updates.c.origin_id == update.origin_id)
    used = runs.c.method_id
    other = used.is_(None) | ((used != update.origin_id) & used.not_in(kin))
    since = select(runs.c.id).where(runs.c.instrument == instrument, runs.c.id > update.run_id)
    if connection.scalar(since.where(other).limit(1)) is not None:
        return None
    return methods.get(connection, update.method_id)
