"""Which files of a folder hold runs."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from acqd.archive import run_names
from acqd.errors import InputError
from acqd.formats import noaa, shimadzu
from acqd.formats.reading import is_run_folder
from acqd.formats.table import table_of
from acqd.formats.text import decode

TABLE_EXTENSIONS = (".csv", ".tsv")
RUN_EXTENSIONS = (
    *TABLE_EXTENSIONS,
    ".cdf",
    ".aia",
    ".nc",
    ".run",
    ".sms",
    ".xms",
    ".mzml",
    ".ch",
    ".ms",
)
# Notes and logs end like this too, so such a file must be named like a run.
VAGUE_EXTENSIONS = ("", ".txt", ".dat", ".asc")
HEAD_BYTES = 8192  # enough for a header and some rows


@dataclass
class RunFiles:
    runs: list[Path] = field(default_factory=list)
    others: list[Path] = field(default_factory=list)  # passed over
    problems: list[str] = field(default_factory=list)


def find(paths: Iterable[Path], pattern: re.Pattern[str] | None = None) -> RunFiles:
    """Folders are searched to any depth. A file that is named outright is tried, unless it is
    a table of text among files named like runs, as `*.csv` brings in a list of samples.
    """
    found, paths = RunFiles(), list(paths)
    among_runs = any(run_names.is_run_name(path.name) for path in paths)
    for path in paths:
        if is_run_folder(path):
            found.runs.append(path)
        elif os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises where access is denied)
            _search(path, pattern, found)
        elif among_runs and _is_a_list(path, pattern):
            found.others.append(path)
        else:
            found.runs.append(path)
    return found


def _is_a_list(path: Path, pattern: re.Pattern[str] | None) -> bool:
    is_table = run_names.extension(path.name) in TABLE_EXTENSIONS
    return is_table and os.path.isfile(path) and not _is_run(path, pattern)  # noqa: PTH113


def _search(folder: Path, pattern: re.Pattern[str] | None, found: RunFiles) -> None:
    def unreadable(error: OSError) -> None:
        found.problems.append(f"{error.filename}: {error.strerror}")

    before = len(found.runs), len(found.problems)
    for parent, folders, names in os.walk(folder, onerror=unreadable):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        whole = [name for name in folders if is_run_folder(Path(parent, name))]
        found.runs += [Path(parent, name) for name in whole]
        folders[:] = [name for name in folders if name not in whole]
        found.others += [path for name in folders if (path := Path(parent, name)).is_symlink()]
        for name in sorted(name for name in names if not name.startswith(".")):
            path = Path(parent, name)
            (found.runs if _is_run(path, pattern) else found.others).append(path)
    if before == (len(found.runs), len(found.problems)):
        found.problems.append(
            f"{folder}: no runs in this folder; a file that does not end in "
            f"{', '.join(RUN_EXTENSIONS)} can be named outright"
        )


def _is_run(path: Path, pattern: re.Pattern[str] | None) -> bool:
    extension = run_names.extension(path.name)
    if run_names.is_run_name(path.name) or (pattern and pattern.search(path.name)):
        return extension in RUN_EXTENSIONS + VAGUE_EXTENSIONS
    if extension not in (*TABLE_EXTENSIONS, ".txt"):
        return extension in RUN_EXTENSIONS
    try:
        lines = _first_lines(path)
    except OSError:
        return extension != ".txt"  # importing it will name the cause
    if noaa.is_trace(lines) or shimadzu.is_export(lines):
        return True
    return extension != ".txt" and _begins_with_numbers(lines)


def _first_lines(path: Path) -> list[str]:
    if not path.is_file():
        return []
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    lines = (decode(head) or "").splitlines()
    return lines[:-1] if len(head) == HEAD_BYTES else lines


def _begins_with_numbers(lines: list[str]) -> bool:
    """Tells a misnamed run, which must be reported, from a list of samples or of results."""
    try:
        table_of(lines)
    except InputError as error:
        return "--decimal" in str(error)  # numbers, of which only the mark is in doubt
    return True
