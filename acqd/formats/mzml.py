"""mzML. pymzml decodes the spectra."""

import io
import logging
import warnings
import zlib
from datetime import UTC, datetime
from typing import Any
from xml.etree.ElementTree import Element, ParseError, iterparse

import numpy as np

from acqd.errors import InputError
from acqd.formats import mzml_claims
from acqd.formats.errors import Incomplete
from acqd.formats.ms_runs import ms_run, ordered
from acqd.formats.time_units import seconds_per_unit
from acqd.scans import Scans, Spectrum
from acqd.trace import Recording

log = logging.getLogger(__name__)

# Terms of the PSI-MS vocabulary.
SCAN_TIME, PROFILE = "MS:1000016", "MS:1000128"
VOCABULARY = "4.1.79"  # one that comes with pymzml, which would download any other
# pymzml has no error of its own: it trips over whatever the text makes of it.
_FAULTS = (ParseError, zlib.error, ValueError, TypeError, LookupError, AttributeError, OSError)


def read_mzml(content: bytes, source: str) -> Recording:
    if b"</mzML>" not in content or not content.rstrip().endswith(b"mzML>"):
        raise Incomplete("the mzML file is truncated: it has no end tag; copy or export it again")
    try:
        mzml_claims.check_file(content)
        with warnings.catch_warnings():  # pymzml's remarks on its optional parts and on Python
            warnings.simplefilter("ignore", ImportWarning)
            warnings.filterwarnings("ignore", category=DeprecationWarning, module="pymzml")
            levels, stamp = _parse(content)
    except InputError:
        raise
    except _FAULTS as error:
        raise InputError(f"the mzML file is damaged ({error}); copy or export it again") from error
    if not levels:
        raise InputError("it has no mass spectra; export a chromatogram as ANDI/AIA or CSV")
    level = min(levels)
    times_s, spectra = zip(*levels.pop(level), strict=True)
    if others := sum(map(len, levels.values())):
        log.warning("%s: %d spectra above MS level %d are left out", source, others, level)
    timed = not np.isnan(times_s).all()
    scans = Scans.of(times_s if timed else range(len(spectra)), spectra)
    return ms_run(ordered(scans), started=_started(stamp), timed=timed)


def _parse(content: bytes) -> tuple[dict[int, list[tuple[float, Spectrum]]], str | None]:
    """The time and spectrum of each scan, by MS level; and the run's time stamp."""
    # Its Reader is not used: that fails on bytes in memory, and on MS levels above 3.
    from pymzml.spec import Spectrum as Scan  # type: ignore[import-untyped]

    levels: dict[int, list[tuple[float, Spectrum]]] = {}
    groups: dict[str | None, Element] = {}
    stamp = None
    for _, element in iterparse(io.BytesIO(content)):
        match element.tag.rpartition("}")[2]:
            case "referenceableParamGroup":
                groups[element.get("id")] = element
            case "run":
                stamp = element.get("startTimeStamp")
            case "spectrum":
                _resolve(element, groups)
                scan = Scan(element, obo_version=VOCABULARY)
                if scan.ms_level:  # the spectra of a light detector have none
                    levels.setdefault(scan.ms_level, []).append((_time_s(scan), _spectrum(scan)))
                element.clear()
    return levels, stamp


def _resolve(spectrum: Element, groups: dict[str | None, Element]) -> None:
    """Spell out the terms that the file gives once for many spectra."""
    for parent in list(spectrum.iter()):
        for name in {ref.get("ref") for ref in parent.findall("{*}referenceableParamGroupRef")}:
            parent.extend(groups[name])


def _term(scan: Any, accession: str) -> Element | None:
    term: Element | None = scan.element.find(f".//*[@accession='{accession}']")
    return term


def _spectrum(scan: Any) -> Spectrum:
    claimed = int(scan.element.get("defaultArrayLength"))
    if not claimed:
        return Spectrum(np.empty(0), np.empty(0))
    mzml_claims.check_arrays(scan.element, claimed)
    with np.errstate(invalid="ignore"):  # a damaged value may be a signalling NaN
        mz, intensity = np.asarray(scan.mz, float), np.asarray(scan.i, float)
    if not mz.size == intensity.size == claimed:
        held = f"{mz.size} m/z and {intensity.size} intensities"
        raise ValueError(f"{scan.element.get('id')} claims {claimed} points, but has {held}")
    return Spectrum(mz, intensity, _term(scan, PROFILE) is not None)


def _time_s(scan: Any) -> float:
    if (term := _term(scan, SCAN_TIME)) is None:
        return np.nan
    unit = term.get("unitName", "")
    if (seconds := seconds_per_unit(unit)) is None:
        raise InputError(f"scan times are in {unit!r}; acqd takes seconds, minutes, hours or ms")
    return float(term.get("value", "")) * seconds


def _started(stamp: str | None) -> datetime | None:
    """A stamp that is malformed or has no zone means that the time is unknown."""
    try:
        started = datetime.fromisoformat(stamp or "")
        return started.astimezone(UTC) if started.tzinfo else None
    except (ValueError, OverflowError):
        return None
