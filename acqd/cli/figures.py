"""What all plots share: how they are set up and written."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from matplotlib import rc_context

from acqd.errors import InputError


def plot_style() -> AbstractContextManager[None]:
    """Draw and save within this. A $ in a name is then only a $, and dates are in UTC."""
    return rc_context({"text.parse_math": False, "timezone": "UTC"})


@contextmanager
def writing_plot(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot write the plot: {error.strerror}") from error
