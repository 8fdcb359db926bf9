"""The files that a new station starts from."""

import os
from pathlib import Path

from acqd.errors import InputError

STATION = "station.toml"
METHOD = "method.toml"
SERVICE = "service"

_HERE = Path(__file__).parent


def write_starter(folder: Path) -> None:
    """Write a station, its method and the service's files; nothing, if one of them is there."""
    if taken := [name for name in (STATION, METHOD, SERVICE) if os.path.lexists(folder / name)]:
        raise InputError(
            f"{folder.absolute()} already has {', '.join(taken)}; nothing was written. "
            "Name another folder: acqd init DIR"
        )
    if folder.is_file():
        raise InputError(f"{folder}: this is a file; name a folder")
    try:
        for name, source in _sources().items():
            _copy(source, folder / name)
    except OSError as error:
        place = error.filename or folder
        raise InputError(f"{place}: {error.strerror}; name another folder") from error


def _sources() -> dict[Path, Path]:
    top = _HERE.parents[2]
    # A wheel has them in acqd_service, and a checkout at its top.
    service = top / "acqd_service" if (top / "acqd_service").is_dir() else top
    return {Path(name): _HERE / name for name in (STATION, METHOD)} | {
        Path(SERVICE, part, file.name): file
        for part in ("deploy", "systemd")
        for file in sorted((service / part).iterdir())
        if file.is_file()
    }


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    target.touch(0o777 if source.suffix == ".sh" else 0o666, exist_ok=False)  # less the umask
    target.write_bytes(source.read_bytes())
