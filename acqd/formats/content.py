"""A file's bytes, and its name on whatever goes wrong with them."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager

from acqd.errors import InputError
from acqd.formats.errors import Incomplete
from acqd.formats.limits import read_bytes


@contextmanager
def opened(path: str | os.PathLike[str]) -> Iterator[bytes]:
    source = os.fspath(path)
    try:
        content = read_bytes(path)
    except OSError as error:
        raise InputError(f"{source}: {error.strerror}") from error
    except InputError as error:
        raise InputError(f"{source}: {error}") from error
    try:
        if not content.removeprefix(codecs.BOM_UTF8).strip():
            raise Incomplete("the file is empty")
        yield content
    except InputError as error:
        raise type(error)(f"{source}: {error}") from error
