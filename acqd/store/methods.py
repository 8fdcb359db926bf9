"""Versions of the user's methods, as TOML text. A version never changes."""

from datetime import UTC, datetime
from hashlib import sha256

from sqlalchemy import Connection, insert, select

from acqd.errors import InputError
from acqd.store.schema import methods


def add(connection: Connection, toml: str) -> int:
    """The id of the version with this text, which is stored if it is new."""
    digest = sha256(toml.encode()).hexdigest()
    known = connection.scalar(select(methods.c.id).where(methods.c.sha256 == digest))
    if known is not None:
        return int(known)
    row = {"sha256": digest, "added": datetime.now(UTC), "toml": toml}
    return connection.execute(insert(methods), row).lastrowid


def get(connection: Connection, method_id: int) -> str:
    toml = connection.scalar(select(methods.c.toml).where(methods.c.id == method_id))
    if toml is None:
        raise InputError(f"there is no method version {method_id}")
    return str(toml)
