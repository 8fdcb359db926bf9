"""Time `acqd.integrate` beside pyOpenMS and a scipy recipe. Exits with 1 if a target fails.

Needs the `bench` extra. Times are CPU times: the least of several rounds, taken in turns.
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.signal import find_peaks, peak_widths, savgol_filter

import acqd
from acqd.trace import Array

POINTS, PEAKS = 9_000, 14
INTERVAL_S, WIDTH_S, NOISE = 0.1, 4.0, 1.0
LOWEST, TALLEST = 50, 5_000
SIGMA_PER_WIDTH = 0.4247
FUSED_STEP_S = 1.6 * WIDTH_S  # every crest shows, and no valley reaches the baseline
FUSED_POINTS = 1_800  # the group fills half of its trace, so that the baseline hides no cost
SMOOTHING_POINTS = 21  # half a width, for both of the others
ROUNDS, ROUND_S = 40, 0.01
# A case, the one it is compared with, the largest ratio, and whether a miss fails the benchmark.
TARGETS = [
    ("acqd", "pyOpenMS, 4 s Gaussian", 1, True),
    ("acqd", "pyOpenMS, Savitzky-Golay", 1, False),
    ("acqd", "scipy", 2, False),
    ("acqd with tune", "acqd", 5, True),
    ("10x points", "acqd", 12, True),
    ("10x points and peaks", "10x points", 12, True),
    ("10x points and peaks", "acqd", 12, True),
    ("140 fused", "14 fused", 12, True),
]

Found = list[tuple[float, float]]  # retention time and area


class Run(NamedTuple):
    time_s: Array
    signal: Array
    apexes_s: Array


def run(points: int, peaks: int, fused: bool = False) -> Run:
    """Gaussian peaks on a drifting baseline with white noise."""
    time_s = np.arange(points) * INTERVAL_S
    step_s = FUSED_STEP_S if fused else time_s[-1] / (peaks + 1)
    apexes_s = time_s[-1] / 2 + step_s * (np.arange(peaks) - (peaks - 1) / 2)
    random = np.random.default_rng(1)
    heights = np.geomspace(TALLEST / 2 if fused else LOWEST, TALLEST, PEAKS)
    signal = 100 + 0.01 * time_s + random.normal(0, NOISE, points)
    for apex_s, height in zip(apexes_s, np.resize(random.permutation(heights), peaks), strict=True):
        signal += height * np.exp(-0.5 * ((time_s - apex_s) / (SIGMA_PER_WIDTH * WIDTH_S)) ** 2)
    return Run(time_s, signal, apexes_s)


def with_acqd(trace: Run, given: bool = True) -> Callable[[], Found]:
    method = acqd.tune(trace.time_s, trace.signal) if given else None

    def integrate() -> Found:
        peaks = acqd.integrate(trace.time_s, trace.signal, method).peaks
        return [(peak.retention_time_s, peak.area) for peak in peaks]

    return integrate


def with_pyopenms(trace: Run, **settings: str | float) -> Callable[[], Found]:
    """Like our method, the picker and the integrator are set up outside the timing."""
    import pyopenms

    picker, integrator = pyopenms.PeakPickerChromatogram(), pyopenms.PeakIntegrator()
    for part, values in ((picker, settings), (integrator, {"integration_type": "trapezoid"})):
        parameters = part.getParameters()
        for name, value in values.items():
            parameters.setValue(name, value)
        part.setParameters(parameters)

    def integrate() -> Found:
        raw, picked = pyopenms.MSChromatogram(), pyopenms.MSChromatogram()
        raw.set_peaks((trace.time_s, trace.signal))
        picker.pickChromatogram(raw, picked)
        arrays = {array.getName(): array.get_data() for array in picked.getFloatDataArrays()}
        found = []
        for start_s, end_s in zip(arrays["leftWidth"], arrays["rightWidth"], strict=True):
            bounds_s = float(start_s), float(end_s)
            peak = integrator.integratePeak(raw, *bounds_s)
            under = integrator.estimateBackground(raw, *bounds_s, peak.apex_pos)
            found.append((peak.apex_pos, peak.area - under.area))
        return found

    return integrate


def with_scipy(trace: Run) -> Callable[[], Found]:
    def integrate() -> Found:
        smooth = savgol_filter(trace.signal, SMOOTHING_POINTS, 2)
        tops, shape = find_peaks(smooth, prominence=10 * NOISE)
        widths_s = peak_widths(smooth, tops)[0] * INTERVAL_S
        return list(zip(trace.time_s[tops], shape["prominences"] * widths_s, strict=True))

    return integrate


def milliseconds(jobs: dict[str, Callable[[], Found]]) -> dict[str, float]:
    least = dict.fromkeys(jobs, np.inf)
    for _ in range(ROUNDS):
        for name, job in jobs.items():
            start_s, calls = time.thread_time(), 0
            while (spent_s := time.thread_time() - start_s) < ROUND_S or not calls:
                job()
                calls += 1
            least[name] = min(least[name], 1000 * spent_s / calls)
    return least


def missed(trace: Run, found: Found) -> bool:
    times_s = np.array([time_s for time_s, _ in found])
    return len(found) != len(trace.apexes_s) or bool(
        np.any(np.abs(times_s - trace.apexes_s) > WIDTH_S / 4)
    )


def main() -> int:
    usual, fused = run(POINTS, PEAKS), run(FUSED_POINTS, PEAKS, fused=True)
    points, both = run(10 * POINTS, PEAKS), run(10 * POINTS, 10 * PEAKS)
    cases: dict[str, tuple[Run, Callable[[Run], Callable[[], Found]]]] = {
        "acqd": (usual, with_acqd),
        "acqd with tune": (usual, partial(with_acqd, given=False)),
        "pyOpenMS, 50 s Gaussian": (usual, with_pyopenms),
        "pyOpenMS, 4 s Gaussian": (usual, partial(with_pyopenms, gauss_width=WIDTH_S)),
        "pyOpenMS, Savitzky-Golay": (
            usual,
            partial(with_pyopenms, use_gauss="false", sgolay_frame_length=SMOOTHING_POINTS),
        ),
        "scipy": (usual, with_scipy),
        "10x points": (points, with_acqd),
        "10x points and peaks": (both, with_acqd),
        "14 fused": (fused, with_acqd),
        "140 fused": (run(10 * FUSED_POINTS, 10 * PEAKS, fused=True), with_acqd),
    }
    jobs = {name: prepare(trace) for name, (trace, prepare) in cases.items()}
    wrong = [name for name, job in jobs.items() if missed(cases[name][0], job())]
    spent_ms = milliseconds(jobs)
    for name, ms in spent_ms.items():
        print(f"{name:26}{ms:7.2f} ms  {'WRONG PEAKS' if name in wrong else 'finds every peak'}")
    print()
    failed = bool(wrong)
    for name, other, most, hard in TARGETS:
        ratio = spent_ms[name] / spent_ms[other]
        verdict = "holds" if ratio <= most else "FAILS" if hard else "missed (an aim)"
        print(f"{name + ' / ' + other:36}{ratio:6.2f}  at most {most:2}: {verdict}")
        failed |= hard and ratio > most
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
