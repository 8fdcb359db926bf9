"""The newest points of a channel, read without decoding those before them."""

import numpy as np
from sqlalchemy import Connection, select

from acqd.store import codec
from acqd.store.points import Kind
from acqd.store.schema import chunks
from acqd.trace import Array


def after(connection: Connection, channel_id: int, after_s: float) -> tuple[Array, Array]:
    """The times and the signal of the points later than `after_s`."""
    query = select(chunks.c.data).filter_by(channel_id=channel_id, kind=Kind.SIGNAL)
    query = query.where(chunks.c.end_s > after_s).order_by(chunks.c.id)
    blocks = [(np.empty(0), np.empty(0)), *map(codec.decode, connection.scalars(query).all())]
    time_s, signal = map(np.concatenate, zip(*blocks, strict=True))
    new = time_s > after_s
    return time_s[new], signal[new]
