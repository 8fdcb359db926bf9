"""What a reader raises, beyond a plain InputError."""

from acqd.errors import InputError


class Incomplete(InputError):
    """The file ends before its data do: it is still being written, or its copy was cut short."""
