"""Processed spectra beside their raw file: RUN.SMS has a folder RUN.SMS.spectra of NAME.json."""

import json
import os
from datetime import datetime
from pathlib import Path

import numpy as np

from acqd.errors import InputError
from acqd.formats import limits
from acqd.scans import Spectrum
from acqd.spectra.history import Processed, Saved, Step, check_name, name_taken, name_unknown

SCHEMA = 1


def folder_of(raw: Path) -> Path:
    return raw.with_name(f"{raw.name}.spectra")


def save(raw: Path, entry: Saved) -> None:
    """Nothing is ever overwritten."""
    spectrum = entry.processed.spectrum
    content = {
        "schema": SCHEMA,
        "saved": entry.saved.isoformat(),
        "history": [step.to_dict() for step in entry.processed.history],
        "profile": bool(spectrum.profile),
        "mz": spectrum.mz.tolist(),
        "intensity": spectrum.intensity.tolist(),
    }
    path = folder_of(raw) / f"{check_name(entry.name)}.json"
    try:
        path.parent.mkdir(exist_ok=True)
        if path.exists():
            raise name_taken(raw, entry.name)
        _write_new(path, json.dumps(content).encode())
    except OSError as error:
        raise InputError(
            f"{path}: cannot save: {error.strerror}; export the spectrum to another folder"
        ) from error


def names(raw: Path) -> list[str]:
    return sorted(path.stem for path in folder_of(raw).glob("*.json"))


def load(raw: Path, name: str) -> Saved:
    if name not in names(raw):
        raise name_unknown(raw, name, names(raw))
    path = folder_of(raw) / f"{name}.json"
    try:
        content = json.loads(limits.read_bytes(path))
        if content["schema"] != SCHEMA:
            raise ValueError(f"schema {content['schema']}")
        mz, intensity = np.array([content["mz"], content["intensity"]], float)
        if mz.ndim != 1 or not np.isfinite([mz, intensity]).all() or (mz[1:] < mz[:-1]).any():
            raise ValueError("its points are no spectrum")
        limits.check_values(mz, "an m/z")
        limits.check_values(intensity, "an intensity")
        history = tuple(map(Step.from_dict, content["history"]))
        if not all(isinstance(step.name, str) for step in history):
            raise ValueError("a step has no name")
        processed = Processed(Spectrum(mz, intensity, content["profile"]), history)
        return Saved(name, datetime.fromisoformat(content["saved"]), processed)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError) as error:
        raise InputError(
            f"{path}: damaged, or from a newer acqd ({error}); remove it and process again"
        ) from error


def _write_new(path: Path, content: bytes) -> None:
    with path.open("xb", buffering=0) as file:
        try:
            while content:
                content = content[file.write(content) :]
            os.fsync(file.fileno())
        except BaseException:
            path.unlink()  # half a file would block its name
            raise
