"""Progress of long work, on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

LINE_EVERY_S = 10.0  # where there is no terminal: often enough to show life, yet no flood in a log


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """Gives a function that takes a stage's name, how much of it is done, and its total."""
    if not sys.stderr.isatty():
        yield _lines()
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TaskID

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    console = Console(file=sys.stderr, soft_wrap=True)
    stages: dict[str, TaskID] = {}
    with Progress(*columns, console=console, redirect_stdout=False) as bars:

        def show(stage: str, done: int, total: int) -> None:
            if stage not in stages:
                stages[stage] = bars.add_task(stage, total=total)
            bars.update(stages[stage], completed=done, total=total)

        yield show


def _lines() -> Callable[[str, int, int], None]:
    last_s = time.monotonic()

    def show(stage: str, done: int, total: int) -> None:
        nonlocal last_s
        if done == total > 0 or time.monotonic() - last_s >= LINE_EVERY_S:
            last_s = time.monotonic()
            print(f"{stage}: {done} of {total}", file=sys.stderr)

    return show
