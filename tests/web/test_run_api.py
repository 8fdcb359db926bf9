import numpy as np
import pytest

from acqd.archive import chromatogram_slopes, chromatograms
from acqd.spectra import combine
from acqd.store import channels, peaks, points
from acqd.store.database import Database
from tests.web.stored_scans import add_gcms_run


def test_a_run_has_its_peaks_results_and_neighbours(client):
    run = client.get("/api/runs/5").json()
    assert run["neighbours"] == {"previous": 4, "previous_of_type": 3, "next": 6, "next_of_type": 7}
    names = {peak["name"] for channel in run["channels"] for peak in channel["peaks"]}
    assert {result["compound"] for result in run["results"]} <= names
    assert run["results"][0]["concentration"] > 0
    assert client.get("/api/runs/1").json()["neighbours"]["previous"] is None

    listing = client.get("/api/runs", params={"type": "std", "until": run["started"], "limit": 2})
    assert [each["id"] for each in listing.json()["runs"]] == [5, 3]
    assert client.get("/api/runs", params={"text": "%"}).json()["runs"] == []


def test_a_thinned_trace_keeps_its_extremes_and_a_zoom_has_every_point(client, history):
    with Database(history) as database, database.read() as connection:
        time_s, signal = points.load(connection, channels.of_run(connection, 2)[0].id)
    coarse = client.get("/api/runs/2/trace", params={"points": 20}).json()
    assert coarse["thinned"]
    assert len(coarse["signal"]) <= 20
    assert (min(coarse["signal"]), max(coarse["signal"])) == (signal.min(), signal.max())
    fine = client.get(
        "/api/runs/2/trace", params={"start_s": time_s[9], "end_s": time_s[30]}
    ).json()
    assert fine["signal"] == signal[9:31].tolist()
    assert not fine["thinned"]


def test_the_slope_is_that_of_the_detector_that_gave_the_stored_peaks(client, history):
    with Database(history) as database, database.read() as connection:
        channel = chromatograms.channel_of(connection, 2, None)
        stored = peaks.load(connection, channel.id)
        assert chromatogram_slopes.watched(connection, channel).result().peaks == stored
    seen = client.get("/api/runs/2/slope").json()
    assert np.all(np.diff(seen["time_s"]) > 0)
    assert max(seen["signal"]) > max(seen["rising"])


def test_spectra_are_those_of_the_library(client, history):
    run, scans = add_gcms_run(history)

    def spectrum(**params):
        return client.get(f"/api/runs/{run}/spectrum", params=params).json()

    assert spectrum(start_s=30.1)["intensity"] == scans.spectrum(60).intensity.tolist()
    net = spectrum(start_s=29, end_s=31, background_s=[10, 12, 50, 51])
    expected = combine(scans, "59:63", background="21:25,101:103")
    assert net["intensity"] == pytest.approx(expected.intensity.tolist())
    ion = client.get(f"/api/runs/{run}/trace", params={"ion": 85}).json()
    assert ion["signal"] == scans.ion(85).tolist()


def test_bad_requests_are_refused_with_their_cause(client):
    for path, cause in {
        "999": "there is no run 999",
        "2/trace?channel=x": "has no channel x",
        "2/trace?ion=85": "no mass spectra",
        "2/trace?start_s=9&end_s=1": "must run forward",
        "2/trace?start_s=nan": "start_s",
        "2/trace?points=1000000": "points",
        "2/spectrum?start_s=1&background_s=2": "without an end",
    }.items():
        answer = client.get(f"/api/runs/{path}")
        assert answer.status_code in (400, 422)
        assert cause in answer.json()["detail"]
