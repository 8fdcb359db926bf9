import numpy as np
from pytest import approx

import acqd
from acqd.spectra import combine, mass_measure, refine


def test_mass_measure_finds_the_charge_states_of_myoglobin(shared_data):
    scans = acqd.read(shared_data / "andi-ms/FINNIGAN-CONTINUM.CDF").scans
    sticks = mass_measure(combine(scans, "1:4"), peak_width_mz=0.8)
    tallest = np.sort(sticks.mz[np.argsort(sticks.intensity)[-7:]])
    assert tallest == approx(16951.5 / np.arange(23, 16, -1) + 1.007, abs=0.4)


def test_refine_and_combine_agree_on_the_base_peak_of_an_ion_trap_run(shared_data):
    scans = acqd.read(shared_data / "varian/STRD15.SMS").scans
    top = int(scans.tic().argmax()) + 1
    refined = refine(scans, top)
    combined = combine(scans, [(top - 2, top + 2)], background=[(top - 20, top - 15)])
    assert len(refined.mz) < len(scans.spectrum(top - 1).mz)
    assert [round(each.mz[each.intensity.argmax()]) for each in (refined, combined)] == [155, 155]
