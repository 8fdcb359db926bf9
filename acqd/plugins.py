"""Drivers, links and valves, found by name among the installed entry points."""

from collections.abc import Callable
from importlib.metadata import entry_points
from typing import cast

from acqd.errors import AcqdError, InputError
from acqd.instrument import DriverType, LinkType, ValveType
from acqd.validation import either


def driver(name: str) -> DriverType:
    return cast(DriverType, _load("driver", name))


def link(name: str) -> LinkType:
    return cast(LinkType, _load("link", name))


def valve(name: str) -> ValveType:
    return cast(ValveType, _load("valve", name))


def demo(name: str) -> Callable[..., object]:
    return cast(Callable[..., object], _load("demo", name))


def _load(kind: str, name: str) -> object:
    """An unknown name raises InputError, worded to complete "<key> is <value>; ..."."""
    installed = entry_points(group=f"acqd.{kind}s")
    if name not in installed.names:
        advice = f"use {either(sorted(installed.names))}" if installed else "reinstall acqd"
        raise InputError(f"no {kind} named {name!r} is installed; {advice}")
    entry = installed[name]
    try:
        return entry.load()
    except (ImportError, AttributeError) as error:
        raise AcqdError(f"the {kind} {name!r} ({entry.value}) does not load: {error}") from error
