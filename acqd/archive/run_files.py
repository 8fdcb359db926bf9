"""Which files of a folder hold runs."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from acqd.archive import run_names

RUN_EXTENSIONS = (".csv", ".tsv", ".cdf", ".aia", ".nc", ".run", ".sms", ".xms", ".mzml")
# Notes and logs end like this too, so such a file must be named like a run.
VAGUE_EXTENSIONS = ("", ".txt", ".dat", ".asc")


@dataclass
class RunFiles:
    runs: list[Path] = field(default_factory=list)
    others: list[Path] = field(default_factory=list)  # passed over
    problems: list[str] = field(default_factory=list)


def find(paths: Iterable[Path], pattern: re.Pattern[str] | None = None) -> RunFiles:
    """Folders are searched to any depth. A file that is named outright is always tried."""
    found = RunFiles()
    for path in paths:
        if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises where access is denied)
            _search(path, pattern, found)
        else:
            found.runs.append(path)
    return found


def _search(folder: Path, pattern: re.Pattern[str] | None, found: RunFiles) -> None:
    def unreadable(error: OSError) -> None:
        found.problems.append(f"{error.filename}: {error.strerror}")

    before = len(found.runs), len(found.problems)
    for parent, folders, names in os.walk(folder, onerror=unreadable):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        found.others += [path for name in folders if (path := Path(parent, name)).is_symlink()]
        for name in sorted(name for name in names if not name.startswith(".")):
            (found.runs if _is_run(name, pattern) else found.others).append(Path(parent, name))
    if before == (len(found.runs), len(found.problems)):
        found.problems.append(
            f"{folder}: no runs in this folder; a file that does not end in "
            f"{', '.join(RUN_EXTENSIONS)} can be named outright"
        )


def _is_run(name: str, pattern: re.Pattern[str] | None) -> bool:
    extension = run_names.extension(name)
    named = run_names.is_run_name(name) or bool(pattern and pattern.search(name))
    return extension in RUN_EXTENSIONS or (named and extension in VAGUE_EXTENSIONS)
