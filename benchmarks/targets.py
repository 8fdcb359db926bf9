"""Figures beside their limits."""

import os
from collections.abc import Iterable
from typing import NamedTuple


class Figure(NamedTuple):
    name: str
    value: float
    most: float | None = None  # None where it is only for information


def report(figures: Iterable[Figure]) -> int:
    """Print each as it comes. Returns the exit code."""
    failed = False
    for name, value, most in figures:
        missed = most is not None and not value <= most
        verdict = "" if most is None else f"  at most {most:g}: {'FAILS' if missed else 'holds'}"
        print(f"{name:56}{value:9.2f}{verdict}", flush=True)
        failed |= missed
    print(f"load average {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")
    return int(failed)
