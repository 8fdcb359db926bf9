import numpy as np
import pytest

import acqd
from acqd.errors import InputError
from acqd.scans import Spectrum
from acqd.spectra.transform import PROTON_DA, on_mass_axis, transform

MZ = np.arange(400, 3000, 0.125)


def ions(mass_da, centre_mz=1100, adduct_da=PROTON_DA):
    centre = mass_da / centre_mz
    curve = np.zeros(len(MZ))
    for charge in range(max(1, int(centre / 2)), int(centre * 1.6) + 3):
        height = np.exp(-0.5 * ((charge - centre) / max(1, 0.15 * centre)) ** 2)
        curve += height * np.exp(-0.5 * ((MZ - mass_da / charge - adduct_da) / 0.4) ** 2)
    return curve


def measured(curve, seed=0, noise=0.02):
    hump = 0.3 * np.exp(-(((MZ - 1200) / 600) ** 2))
    return Spectrum(MZ, curve + hump + np.random.default_rng(seed).normal(0, noise, len(MZ)), True)


def protein(seed):
    rng = np.random.default_rng(seed)
    mass_da, centre_mz = np.exp(rng.uniform(np.log(4e3), np.log(1.3e5))), rng.uniform(900, 1600)
    curve = ions(mass_da, centre_mz) + 0.2 * ions(mass_da + 98, centre_mz)
    solvent = 2 * np.exp(-0.5 * ((MZ - rng.uniform(410, 600)) / 0.3) ** 2)
    return mass_da, measured(curve + solvent, seed)


def unrelated(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(3, 600)
    return Spectrum(np.sort(rng.uniform(300, 2000, count)), rng.lognormal(0, 1.5, count))


@pytest.mark.parametrize("seed", range(8))
def test_finds_the_mass_of_a_protein(seed):
    mass_da, spectrum = protein(seed)
    assert transform(spectrum).mass_da == pytest.approx(mass_da, rel=1e-4)


@pytest.mark.parametrize("multiple", [2, 3])
def test_a_little_oligomer_does_not_multiply_the_mass(multiple):
    spectrum = measured(ions(14305) + 0.15 * ions(14305 * multiple), noise=0.003)
    assert transform(spectrum).mass_da == pytest.approx(14305, abs=1)


def test_a_mass_range_picks_the_minor_component():
    spectrum = measured(ions(15126) + 0.3 * ions(15867))
    assert transform(spectrum).mass_da == pytest.approx(15126, abs=1)
    assert transform(spectrum, min_mass_da=15500).mass_da == pytest.approx(15867, abs=1)


def test_negative_ions_and_the_mass_axis():
    spectrum = measured(ions(9000, adduct_da=-PROTON_DA))
    series = transform(spectrum, adduct_da=-PROTON_DA)
    moved = on_mass_axis(spectrum, series)
    assert series.mass_da == pytest.approx(9000, abs=0.5)
    assert moved.mz[moved.intensity.argmax()] == pytest.approx(9000, abs=1)


def test_centroids_give_charges_and_spread():
    masses = np.array([5001.0, 5000.0, 4999.0, 5000.0])
    series = transform(Spectrum(masses / [7, 6, 5, 4] + PROTON_DA, np.ones(4)))
    assert series.charges == [4, 5, 6, 7]
    assert (series.mass_da, series.spread_da) == pytest.approx((5000, 0.5**0.5))


@pytest.mark.parametrize(
    "spectrum",
    [
        *map(unrelated, range(5)),
        measured(0),
        Spectrum(np.empty(0), np.empty(0), True),
        Spectrum(MZ, np.zeros(len(MZ)), True),
        Spectrum(np.arange(3, 60) * 14.01565 + 1.0073, np.linspace(9, 1, 57)),
        Spectrum(np.arange(10, 40) * 44.026 + 19.018, np.hanning(32)[1:-1]),
    ],
)
def test_refuses_where_there_is_no_series(spectrum):
    with pytest.raises(InputError, match="no multiply charged series"):
        transform(spectrum)


def test_every_scan_of_myoglobin(shared_data):
    scans = acqd.read(shared_data / "andi-ms/FINNIGAN-CONTINUM.CDF").scans
    for index in range(len(scans)):
        assert transform(scans.spectrum(index)).mass_da == pytest.approx(16951.5, abs=5)


def test_bsa(shared_data):
    spectrum = Spectrum(*np.loadtxt(shared_data / "spectra/BSA.txt").T, True)
    assert transform(spectrum).mass_da == pytest.approx(66430, rel=5e-4)
