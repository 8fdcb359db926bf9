"""The provenance of a run's results, for people."""

from collections.abc import Iterator

from acqd.cli.output import Row, cell

_FLAGS = {
    "F": "F, set by a person",
    "U": "U, kept by a person",
    "*": "*, set by the outlier filter",
    "?": "?, unfit",
}


def print_result(result: Row) -> None:
    print(f"\n{result['compound']}: {_headline(result)}")
    for title, text in (*_measurement(result), *_calibration(result), *_changes(result)):
        print(f"  {title:<12} {text}")


def _headline(result: Row) -> str:
    if result["concentration"] is None:
        text = "no concentration" + (f": {result['reason']}" if result["reason"] else "")
    else:
        spread = "" if result["uncertainty"] is None else f"+- {result['uncertainty']:.3g}"
        scale = result["scale"] and f"({result['scale']})"
        words = (cell(result["concentration"]), spread, result["unit"], scale)
        text = " ".join(filter(None, words)) + f", by {result['reported']}"
    text += "; provisional" * bool(result["provisional"])
    return text + "; STALE, run `acqd reprocess`" * bool(result["stale"])


def _measurement(result: Row) -> Iterator[tuple[str, str]]:
    if flag := result["flag"]:
        yield "flag", _FLAGS[flag] + (f": {result['caution']}" if result["caution"] else "")
    if points := result["points"]:
        span = f"{points['start_s']:.2f} to {points['end_s']:.2f} s"
        baseline = f"{cell(points['baseline_start'])} to {cell(points['baseline_end'])}"
        yield "points", f"{points['channel']}, {span}, baseline {baseline} ({points['code']})"
    yield "peak", "not found" if result["area"] is None else _size(result)
    if method := result["method_version"]:
        yield "method", f"version {method['id']} ({method['sha256'][:12]})"


def _calibration(result: Row) -> Iterator[tuple[str, str]]:
    for title, key in (("standard", "standards"), ("passed over", "standards_passed_over")):
        for each in result[key]:
            flag = f", flag {each['flag']}" if each["flag"] else ""
            yield title, f"run {each['run']} at {cell(each['time'])}, {_size(each)}{flag}"
    if result["blank"]:
        yield "blank", f"{cell(result['blank'])} subtracted"
    if result["norm_area"] is not None:
        yield (
            "normalised",
            f"area {cell(result['norm_area'])}, height {cell(result['norm_height'])}",
        )
    if result["standard_value"] is not None:
        yield "tank", f"{result['standard_tank']} = {cell(result['standard_value'])} at this time"
    for assay in result["assays"]:
        spread = f" +- {cell(assay['uncertainty'])}" if assay["uncertainty"] else ""
        when = f" at {cell(assay['time'])}" if assay["time"] else ""
        yield "on file", f"{assay['tank']} = {cell(assay['value'])}{spread}{when}"
    if result["fit"]:
        yield "fit", result["fit"]
    elif result["concentration"] is not None:
        yield "fit", "none; taken as linear, and the uncertainty leaves out any nonlinearity"
    if result["uncertainty"] is not None:
        parts = {name: result[f"uncertainty_{name}"] for name in ("repeatability", "tank", "fit")}
        yield "uncertainty", ", ".join(f"{n} {v:.3g}" for n, v in parts.items() if v is not None)


def _changes(result: Row) -> Iterator[tuple[str, str]]:
    for change in result["changes"]:
        text = f"{cell(change['time'])} by {change['user']}: {change['summary']}"
        text += f" ({change['reason']})" if change["reason"] else ""
        text += f"; undone by {change['undone_by']}" if change["undone_by"] else ""
        yield f"change {change['id']}", text


def _size(peak: Row) -> str:
    return f"area {cell(peak['area'])}, height {cell(peak['height'])}"
