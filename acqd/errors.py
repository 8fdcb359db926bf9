"""Errors that a user can act on. Each message says what is wrong, where, and what to do."""


class AcqdError(Exception):
    """The base of every error that acqd raises on purpose."""


class InputError(AcqdError, ValueError):
    """A file, setting or argument cannot be used as given."""
