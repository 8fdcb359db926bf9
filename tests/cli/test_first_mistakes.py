"""A file where a folder or a run is meant, and the other way round."""


def test_export_makes_no_folder_that_is_named_like_a_file(acqd, tmp_path):
    outcome = acqd("export", 1, "--output", tmp_path / "run.csv")
    assert (outcome.code, "it takes a folder" in outcome.stderr) == (2, True)
    assert not (tmp_path / "run.csv").exists()


def test_show_sends_a_file_to_import_or_integrate(acqd, tmp_path):
    outcome = acqd("show", "run.CDF", "--db", tmp_path / "acqd.db")
    assert (outcome.code, "`acqd import` stores a file" in outcome.stderr) == (1, True)


def test_a_folder_is_no_station_file(acqd, tmp_path):
    outcome = acqd("run", "--config", tmp_path)
    assert (outcome.code, "this is a folder; name the file" in outcome.stderr) == (1, True)
