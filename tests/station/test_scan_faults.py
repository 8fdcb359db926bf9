"""Scans under overruns, a dark filament and second attempts."""

from dataclasses import replace

import numpy as np
import pytest

from acqd.instrument import Channel, LinkError, Phase, Spectra
from acqd.playback import Playback
from acqd.scans import TIC
from acqd.station import acquisition, lanes
from acqd.station.config import Instrument, StationConfig
from acqd.station.health.signal_watch import SignalWatch
from acqd.trace import Recording, Trace
from tests.support.scans import assert_same_scans, some_scans
from tests.support.station import Scripted, Watched, stored_runs

CHANNEL = Channel(TIC, "counts", 10.0, scans=True)
SCANS = some_scans(600)


class Trap(Scripted):
    channels = (CHANNEL,)


async def run_station(db, source, **options):
    station = Watched(StationConfig("test", db, [Instrument("ms", source)], **options))
    await station.run()
    return station


async def test_an_overrun_loses_whole_scans_and_is_a_gap(tmp_path, monkeypatch):
    monkeypatch.setattr(lanes, "BUFFER_IONS", 1000)
    station = await run_station(tmp_path / "x.db", Trap([Spectra(TIC, SCANS)]))

    [(run, _)] = stored_runs(tmp_path / "x.db")
    lost = len(SCANS) - run.run.points
    assert_same_scans(run.recording.scans, SCANS[lost:])
    [gap] = run.gaps[TIC]
    assert (gap.end_s, f"overrun: {lost} " in gap.reason) == (SCANS.time_s[lost], True)
    assert ("gap", "raised") in station.alarms()


async def test_a_source_that_can_wait_loses_nothing_and_shows_its_tic(tmp_path, monkeypatch):
    monkeypatch.setattr(lanes, "BUFFER_IONS", 1000)
    source = Trap([Spectra(TIC, SCANS)], can_wait=True)
    station = await run_station(tmp_path / "x.db", source, publish_signal=True)

    assert_same_scans(stored_runs(tmp_path / "x.db")[0][0].recording.scans, SCANS)
    assert not station.alarms()
    shown = station.payloads("signal")[-1]
    assert shown["signal"] == SCANS.tic()[np.isin(SCANS.time_s, shown["time_s"])].tolist() != []


async def test_a_scan_that_cannot_fit_is_refused_with_advice(tmp_path, monkeypatch):
    monkeypatch.setattr(lanes, "BUFFER_IONS", 10)
    station = await run_station(tmp_path / "x.db", Trap([Spectra(TIC, SCANS)], can_wait=True))
    assert "narrow its mass range" in station.payloads("alarm")[0]["message"]


@pytest.mark.parametrize(
    ("dark_s", "segments_s", "flat"),
    [
        ((0, 250), (250,), None),
        ((0, 250), (), None),
        ((200, 300), (200,), None),
        ((200, 300), (100,), "tic stayed at 0 counts from 200 s on"),
        ((0, 300), (100,), "tic gave no ions"),
    ],
)
def test_only_a_filament_that_should_be_on_makes_a_flat_signal(dark_s, segments_s, flat):
    time_s, watch = np.arange(3000) / 10, SignalWatch(CHANNEL, segments_s)
    tic = np.random.default_rng(0).poisson(1000, 3000).astype(float)
    tic[(time_s >= dark_s[0]) & (time_s < dark_s[1])] = 0
    for block in np.array_split(np.arange(3000), 70):
        watch.feed(time_s[block], tic[block])
    assert watch.flat() == flat


class Offering(Playback):
    """Offers its run until the station has it. The first attempt fails near its end."""

    attempts = 0

    async def run(self, request):
        if self.attempts > 2 or await request.is_stored(self._recording.identity):
            self.exhausted = True
            return
        self.attempts += 1
        async for event in super().run(request):
            self.exhausted = False
            if event is Phase.ENDED and self.attempts == 1:
                raise LinkError("the share has gone")
            yield event


async def test_a_run_that_is_offered_again_counts_once(tmp_path, monkeypatch):
    monkeypatch.setattr(acquisition, "FIRST_RETRY_S", 0.01)
    shape = 1 + 20 * np.exp(-(((SCANS.time_s - 30) / 1.5) ** 2) / 2)
    scans = replace(SCANS, intensity=SCANS.intensity * np.repeat(shape, np.diff(SCANS.starts)))
    recording = Recording((Trace(scans.time_s, scans.tic(), TIC),), scans=scans)
    station = await run_station(tmp_path / "x.db", Offering(recording, None))
    await run_station(tmp_path / "x.db", Offering(recording, None))

    stored = stored_runs(tmp_path / "x.db")
    assert [(run.run.state, bool(found[TIC])) for run, found in stored] == [
        ("interrupted", False),
        ("complete", True),
    ]
    assert {peak["run"] for peak in station.payloads("peak")} == {1, 2}
    assert [run["replaces"] for run in station.payloads("run")] == [[], [], [1], [1]]
