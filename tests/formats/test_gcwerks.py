from datetime import UTC, datetime

from acqd.formats.gcwerks import Sample, Species, concentration_lines, precision_lines

CREATED = datetime(2021, 11, 22, 7, 28, tzinfo=UTC)


def test_a_real_concentration_file_is_written_again_column_for_column(shared_data):
    lines = (shared_data / "gcwerks/macehead.12.C").read_text().splitlines()
    scales, units, names = (line.split()[13::2] for line in lines[2:5])
    samples = []
    for words in map(str.split, lines[5:]):
        values = zip(map(float, words[13::2]), words[14::2], strict=True)
        cells = {n: (v, flag[0].strip("-")) for n, (v, flag) in zip(names, values, strict=True)}
        samples.append(Sample(datetime(*map(int, words[1:6]), tzinfo=UTC), *words[11:13], cells))
    species = list(map(Species, names, units, scales))
    unclassified = [line.replace("-B- ", "--- ").replace("-P- ", "--- ") for line in lines]
    assert list(concentration_lines("macehead", species, samples, CREATED)) == unclassified


def test_a_real_precisions_file_is_written_again_column_for_column(shared_data):
    lines = (shared_data / "gcwerks/macehead.12.precisions.C").read_text().splitlines()
    names, days = lines[3].split()[1:], {}
    for day, *words in map(str.split, lines[5:]):
        pairs = zip(map(float, words[::2]), map(int, words[1::2]), strict=True)
        days[datetime.strptime(f"{day}Z", "%y%m%d%z").date()] = dict(zip(names, pairs, strict=True))
    lines[-1] = lines[-1].removesuffix(" ")  # where the sample was cut off
    assert list(precision_lines(names, days, CREATED)) == lines


def test_odd_names_and_extreme_values_keep_their_columns_and_digits():
    species = [Species("a long name of a gas", None, None), Species("b", "ppt", "my scale")]
    values = {"a long name of a gas": (1.234e-5, ""), "b": (1e15, "")}
    lines = list(concentration_lines("x", species, [Sample(CREATED, None, "T 1", values)], CREATED))
    assert {len(line.split()) for line in lines[2:]} == {17}
    assert float(lines[-1].split()[13]) == 1.234e-5
