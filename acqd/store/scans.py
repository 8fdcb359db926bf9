"""Whole spectra, in compressed chunks beside the points of their TIC."""

import logging

import numpy as np
from sqlalchemy import Connection, bindparam, delete, func, insert, select, update

from acqd.dsp.scan_ring import pieces
from acqd.scans import Scans
from acqd.store import scan_codec
from acqd.store.errors import DamagedChunkError
from acqd.store.schema import chunks

log = logging.getLogger(__name__)

MERGED, FRESH = "scans", "fresh_scans"  # kinds of chunk; a channel's fresh ones are its latest
KINDS = (MERGED, FRESH)
CHUNK_IONS = 65_536  # larger chunks compress no better, and one spectrum would take longer to read
# Merged as the run goes: all at its end would keep other instruments from the disk for seconds.
MOST_FRESH_CHUNKS, MOST_FRESH_BYTES = 128, 2**17

_IS_FRESH = (chunks.c.channel_id == bindparam("channel")) & (chunks.c.kind == FRESH)
_FRESH_SIZE = select(func.count(), func.sum(func.length(chunks.c.data))).where(_IS_FRESH)
_ADD_CHUNK = insert(chunks)


def add(connection: Connection, channel_id: int, scans: Scans) -> None:
    """Append scans to a channel. Their TIC is for `points.add`."""
    if len(scans.mz) >= CHUNK_IONS:
        merge(connection, channel_id)
        _insert(connection, channel_id, MERGED, scans)
    elif len(scans):
        _insert(connection, channel_id, FRESH, scans)
        count, size = connection.execute(_FRESH_SIZE, {"channel": channel_id}).one()
        if count >= MOST_FRESH_CHUNKS or size >= MOST_FRESH_BYTES:
            merge(connection, channel_id)


def load(
    connection: Connection, channel_id: int, span_s: tuple[float, float] | None = None
) -> Scans:
    """The scans exactly as they were added: all, or those within a span, its ends included."""
    query = select(chunks.c.id, chunks.c.data).filter_by(channel_id=channel_id)
    query = query.where(chunks.c.kind.in_(KINDS)).order_by(chunks.c.id)
    if span_s:
        query = query.where(chunks.c.end_s >= span_s[0], chunks.c.start_s <= span_s[1])
    scans = Scans.joined([_decode(channel_id, *row) for row in connection.execute(query).all()])
    if span_s is None:
        return scans
    first = int(np.searchsorted(scans.time_s, span_s[0]))
    return scans[first : int(np.searchsorted(scans.time_s, span_s[1], side="right"))]


def merge(connection: Connection, channel_id: int) -> None:
    """Rewrite the fresh chunks as large ones."""
    which = {"channel": channel_id}
    query = select(chunks.c.id, chunks.c.data).where(_IS_FRESH).order_by(chunks.c.id)
    try:
        parts = [_decode(channel_id, *row) for row in connection.execute(query, which).all()]
    except DamagedChunkError as error:
        # Raising would cost the scans that follow, and keep the run open.
        log.error("%s", error)
        connection.execute(update(chunks).where(_IS_FRESH).values(kind=MERGED), which)
        return
    if parts:
        connection.execute(delete(chunks).where(_IS_FRESH), which)
        _insert(connection, channel_id, MERGED, Scans.joined(parts))


def _insert(connection: Connection, channel_id: int, kind: str, scans: Scans) -> None:
    for piece in pieces(scans, CHUNK_IONS, CHUNK_IONS):
        row = {
            "channel_id": channel_id,
            "kind": kind,
            "points": len(piece),
            "start_s": float(piece.time_s[0]),
            "end_s": float(piece.time_s[-1]),
            "data": scan_codec.encode(piece),
        }
        connection.execute(_ADD_CHUNK, row)


def _decode(channel_id: int, chunk_id: int, data: bytes) -> Scans:
    try:
        return scan_codec.decode(data)
    except DamagedChunkError as error:
        raise DamagedChunkError(
            f"chunk {chunk_id} of channel {channel_id}: {error}; restore it from a backup"
        ) from error
