"""Raw points, in compressed chunks, and the gaps between them."""

import logging
from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection, bindparam, delete, insert, select, update

from acqd.store import codec
from acqd.store.errors import DamagedChunkError
from acqd.store.schema import channels, chunks, gaps
from acqd.trace import Array

log = logging.getLogger(__name__)

CHUNK_POINTS = 65_536  # larger chunks compress no better, and this many decode in a few ms

# Made once: every live channel needs these twice a second, and making one costs more than its run.
_THE_CHANNEL = channels.c.id == bindparam("channel")
_LSB = select(channels.c.lsb).where(_THE_CHANNEL)
_COUNT = update(channels).where(_THE_CHANNEL).values(points=channels.c.points + bindparam("added"))
_ADD_CHUNK = insert(chunks)


class Kind(StrEnum):
    """What a chunk holds. Each kind is a series of its own."""

    SIGNAL = "signal"
    MONITOR = "monitor"


class StoredGap(NamedTuple):
    start_s: float
    end_s: float
    reason: str


def add(
    connection: Connection, channel_id: int, time_s: Array, signal: Array, kind: Kind = Kind.SIGNAL
) -> None:
    """Append points to a channel."""
    if len(time_s) != len(signal):
        raise ValueError(f"{len(time_s)} times for {len(signal)} values")
    _insert(connection, channel_id, kind, time_s, signal)
    if kind is Kind.SIGNAL:
        connection.execute(_COUNT, {"channel": channel_id, "added": len(time_s)})


def load(connection: Connection, channel_id: int, kind: Kind = Kind.SIGNAL) -> tuple[Array, Array]:
    """The times and the signal, exactly as they were added."""
    return _decode(connection, channel_id, kind)


def merge(connection: Connection, channel_id: int) -> None:
    """Rewrite the small chunks of a live run as large ones, which take a fraction of the space."""
    for kind in Kind:
        query = select(chunks.c.id, chunks.c.points).filter_by(channel_id=channel_id, kind=kind)
        sizes = [(row.id, row.points) for row in connection.execute(query.order_by(chunks.c.id))]
        for first, last in _spans(sizes):
            try:
                time_s, signal = _decode(connection, channel_id, kind, (first, last))
            except DamagedChunkError as error:
                # Raising would keep the run open, and fail again at every start of the daemon.
                log.error("%s", error)
                continue
            old = delete(chunks).filter_by(channel_id=channel_id, kind=kind)
            connection.execute(old.where(chunks.c.id.between(first, last)))
            # The first chunk's id keeps the merged one in its place in the series.
            _insert(connection, channel_id, kind, time_s, signal, chunk_id=first)


def add_gap(
    connection: Connection, channel_id: int, start_s: float, end_s: float, reason: str
) -> None:
    row = {"channel_id": channel_id, "start_s": start_s, "end_s": end_s, "reason": reason}
    connection.execute(insert(gaps), row)


def load_gaps(connection: Connection, channel_id: int) -> list[StoredGap]:
    query = select(gaps.c.start_s, gaps.c.end_s, gaps.c.reason).filter_by(channel_id=channel_id)
    return [StoredGap(*row) for row in connection.execute(query.order_by(gaps.c.start_s))]


def _spans(sizes: Sequence[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    """The first and last id of each row of several chunks whose points fit in one."""
    first = last = total = 0
    for chunk_id, points in sizes:
        if not total or total + points > CHUNK_POINTS:
            if first != last:
                yield first, last
            first, total = chunk_id, 0
        last, total = chunk_id, total + points
    if first != last:
        yield first, last


def _insert(
    connection: Connection,
    channel_id: int,
    kind: Kind,
    time_s: Array,
    signal: Array,
    chunk_id: int | None = None,
) -> None:
    lsb = connection.scalar(_LSB, {"channel": channel_id})
    for start in range(0, len(time_s), CHUNK_POINTS):
        times, values = time_s[start : start + CHUNK_POINTS], signal[start : start + CHUNK_POINTS]
        row = {
            "id": chunk_id,
            "channel_id": channel_id,
            "kind": kind,
            "points": len(times),
            "start_s": float(times[0]),
            "end_s": float(times[-1]),
            "data": codec.encode(times, values, lsb),
        }
        connection.execute(_ADD_CHUNK, row)


def _decode(
    connection: Connection, channel_id: int, kind: Kind, span: tuple[int, int] | None = None
) -> tuple[Array, Array]:
    query = select(chunks.c.id, chunks.c.data).filter_by(channel_id=channel_id, kind=kind)
    if span:
        query = query.where(chunks.c.id.between(*span))
    blocks: list[tuple[Array, Array]] = [(np.empty(0), np.empty(0))]
    for chunk_id, data in connection.execute(query.order_by(chunks.c.id)).all():
        try:
            blocks.append(codec.decode(data))
        except DamagedChunkError as error:
            raise DamagedChunkError(
                f"chunk {chunk_id} of channel {channel_id}: {error}; restore it from a backup"
            ) from error
    times, values = zip(*blocks, strict=True)
    return np.concatenate(times), np.concatenate(values)
