"""Processed spectra, saved with the run that they came from."""

from sqlalchemy import Connection, insert, select

from acqd.scans import Spectrum
from acqd.spectra.history import Processed, Saved, Step, check_name, name_taken, name_unknown
from acqd.store import codec
from acqd.store.schema import processed_spectra


def save(connection: Connection, run_id: int, entry: Saved) -> None:
    """Nothing is ever overwritten."""
    if check_name(entry.name) in names(connection, run_id):
        raise name_taken(f"run {run_id}", entry.name)
    spectrum = entry.processed.spectrum
    row = {
        "run_id": run_id,
        "name": entry.name,
        "saved": entry.saved,
        "history": [step.to_dict() for step in entry.processed.history],
        "profile": bool(spectrum.profile),
        "data": codec.encode(spectrum.mz, spectrum.intensity),
    }
    connection.execute(insert(processed_spectra), row)


def names(connection: Connection, run_id: int) -> list[str]:
    query = select(processed_spectra.c.name).filter_by(run_id=run_id).order_by("name")
    return list(connection.scalars(query))


def load(connection: Connection, run_id: int, name: str) -> Saved:
    row = connection.execute(select(processed_spectra).filter_by(run_id=run_id, name=name)).first()
    if row is None:
        raise name_unknown(f"run {run_id}", name, names(connection, run_id))
    spectrum = Spectrum(*codec.decode(row.data), row.profile)
    return Saved(name, row.saved, Processed(spectrum, tuple(map(Step.from_dict, row.history))))
