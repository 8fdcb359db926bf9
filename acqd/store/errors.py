"""What can go wrong with the database."""

from acqd.errors import AcqdError


class StoreError(AcqdError):
    """The database cannot be read or written. A transaction that raises this stored nothing."""


class DatabaseBusyError(StoreError):
    """Another writer kept the database for longer than this one would wait."""


class DamagedChunkError(AcqdError):
    """Stored points cannot be decoded. Trying again will not help."""
