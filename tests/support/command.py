"""The acqd command as tests see it."""

import json
import sysconfig
from dataclasses import dataclass
from pathlib import Path

EXECUTABLE = str(Path(sysconfig.get_path("scripts"), "acqd"))


@dataclass(frozen=True)
class Outcome:
    code: int
    stdout: str
    stderr: str

    @property
    def rows(self):
        """The objects of `--format json`."""
        return [json.loads(line) for line in self.stdout.splitlines()]
