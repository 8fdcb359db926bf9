import numpy as np
import pytest

from acqd import Method
from tests.support.traces import trace


@pytest.fixture
def tune(acqd, tmp_path):
    run, path = tmp_path / "cal.csv", tmp_path / "m.toml"
    points = np.column_stack(trace((42, 900), (82, 900)))
    np.savetxt(run, points, delimiter=",", header="time_s,signal", comments="")

    def call(*flags, **times_s):
        table = [
            {"name": name, "retention_time_s": at, "reference": name == "ref"}
            for name, at in times_s.items()
        ]
        path.write_text(Method(compounds=table).to_toml())
        return acqd("tune", run, "--method", path, *flags)

    return call


def test_a_file_updates_the_times_and_nothing_else(tune):
    outcome = tune("--update-times", ref=40, a=79, b=100)
    method = Method.from_toml(outcome.stdout)
    assert [round(c.retention_time_s) for c in method.compounds] == [42, 82, 102]
    assert (outcome.code, method.model_fields_set) == (0, {"compounds"})
    assert "no sound peak for b" in outcome.stderr


@pytest.mark.parametrize(("name", "message"), [("ref", "reference ref"), ("a", "any compound")])
def test_a_run_that_cannot_calibrate_prints_no_method(tune, name, message):
    outcome = tune("--update-times", **{name: 20})
    assert (outcome.code, outcome.stdout) == (1, "")
    assert message in outcome.stderr


def test_without_the_flag_the_method_is_completed(tune):
    method = Method.from_toml(tune(a=40).stdout)
    assert method.compounds[0].retention_time_s == 40
    assert method.noise > 0


def test_updating_needs_a_method(acqd):
    assert acqd("tune", "cal.csv", "--update-times").code == 2
