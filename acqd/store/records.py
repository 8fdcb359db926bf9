"""What results are derived from, as it stands now. Only `archive.trail` writes here."""

from sqlalchemy import Connection, bindparam, delete, insert, select

from acqd.store.schema import records


def get(connection: Connection, kind: str, key: str) -> str | None:
    value = connection.scalar(select(records.c.value).filter_by(kind=kind, key=key))
    return None if value is None else str(value)


def of_kind(connection: Connection, kind: str) -> dict[str, str]:
    query = select(records.c.key, records.c.value).filter_by(kind=kind)
    return {row.key: row.value for row in connection.execute(query)}


def put(connection: Connection, kind: str, values: dict[str, str | None]) -> None:
    """None removes a record."""
    gone = delete(records).where(records.c.kind == kind, records.c.key == bindparam("gone"))
    connection.execute(gone, [{"gone": key} for key in values])
    if rows := [{"kind": kind, "key": k, "value": v} for k, v in values.items() if v is not None]:
        connection.execute(insert(records), rows)
