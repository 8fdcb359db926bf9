"""Review a year in Chromium without WebGL. Exits with 1 if a target fails.

The year is that of benchmarks.year. Each distinct trace is integrated once, and its peaks and
first compound's result are copied to the other runs that have that trace.
"""

import argparse
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, sync_playwright
from sqlalchemy import Connection, Table, delete, func, insert, select, update

from acqd.archive import reprocessing
from acqd.store import schema
from acqd.store.database import Database
from benchmarks import year
from benchmarks.targets import Figure, report

DRAWS, STEPS = 5, 20
SCATTER = 0.005
YEAR = "#/results?compound=c0&from=2025-01-01&to=2026-01-02"
# Both resolve to the page's clock in the frame after the drawing.
DRAWN = """(runs) => new Promise((done) => {
  const look = () => document.querySelector(`.results-plot[aria-label$=", ${runs} points"]`)
    ? requestAnimationFrame(() => done(performance.now())) : requestAnimationFrame(look);
  look();
})"""
STEPPED = """() => new Promise((done) => {
  const began = performance.now();
  new MutationObserver((_, observer) => {
    observer.disconnect();
    requestAnimationFrame(() => done(performance.now() - began));
  }).observe(document.querySelector(".chromatogram"), {attributeFilter: ["data-run"]});
  document.body.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowRight", bubbles: true}));
})"""
SENT = """performance.getEntriesByType("resource")
  .find((each) => each.name.includes("results/points")).encodedBodySize"""


def make_year(path: Path, runs: int) -> None:
    year.fill(path, runs, year.traces())
    with Database(path) as database:
        reprocessing.reprocess(database, until=year.START + year.TRACES * year.SPACING, jobs=1)
        with database.write() as connection:
            connection.execute(delete(schema.results).where(schema.results.c.compound != "c0"))
            _repeat(connection, schema.peaks, "channel_id", runs)
            _repeat(connection, schema.integrations, "channel_id", runs)
            _repeat(connection, schema.results, "run_id", runs)
            # Values that repeat would compress far better than real ones.
            scatter = 1 + func.random() / 2.0**63 * SCATTER
            connection.execute(update(schema.results).values(area=schema.results.c.area * scatter))
            channel = schema.channels.c
            first = connection.execute(select(channel.noise, channel.method_toml)).first()
            assert first is not None
            connection.execute(update(schema.channels).values(first._asdict()))
        reprocessing.reprocess(database, jobs=1)


def _repeat(connection: Connection, table: Table, key: str, runs: int) -> None:
    for row in connection.execute(select(table)).mappings().all():
        shared = {name: value for name, value in row.items() if name != "id"}
        copies = [
            shared | {key: n} | ({"time": year.START + n * year.SPACING} if "time" in row else {})
            for n in range(row[key] + year.TRACES, runs + 1, year.TRACES)
        ]
        if copies:
            connection.execute(insert(table), copies)


def reviewed(page: Page, site: str, runs: int) -> Iterator[Figure]:
    def drawn_s() -> float:
        page.goto("about:blank")
        page.goto(site + YEAR, wait_until="commit")
        return float(page.evaluate(DRAWN, runs)) / 1000

    yield Figure("a year drawn on the first visit, s", drawn_s())
    yield Figure("its points as sent, kB", page.evaluate(SENT) / 1000)
    yield Figure("a year drawn on opening the page, s", median(drawn_s() for _ in range(DRAWS)), 2)
    page.locator(".results-plot").click()
    page.keyboard.press("ArrowRight")
    page.wait_for_selector(".chromatogram[data-run]")
    page.wait_for_selector(".results-value")
    steps_ms = [page.evaluate(STEPPED) for _ in range(STEPS)]
    yield Figure("the next chromatogram, ms", median(steps_ms), 200)
    yield Figure("the slowest of them, ms", max(steps_ms))
    began_s = time.perf_counter()
    body = {"runs": [runs // 4 * 2 + 1], "compound": "c0", "flag": "F", "reason": "benchmark"}
    if not page.request.post(site + "api/results/flags", data=body).ok:
        sys.exit("the flag was refused")
    yield Figure("flagging a standard and recalculating, s", time.perf_counter() - began_s)


def figures(path: Path, runs: int) -> Iterator[Figure]:
    chromium = shutil.which("chromium") or sys.exit("needs Chromium: sudo apt install chromium")
    make_year(path, runs)
    program = Path(sysconfig.get_path("scripts"), "acqd")
    command = [str(program), "serve", "--db", str(path), "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout is not None
            site = server.stdout.readline().strip() or sys.exit("acqd serve failed")
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(
                    executable_path=chromium, args=["--disable-3d-apis"]
                )
                page = browser.new_page(viewport={"width": 1366, "height": 768})
                yield from reviewed(page, site, runs)
        finally:
            server.terminate()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=year.YEAR_RUNS)
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(report(figures(Path(scratch, "year.db"), parser.parse_args().runs)))
