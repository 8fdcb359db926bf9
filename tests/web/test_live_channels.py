"""A long run of two channels, with a gap, written while the page watches."""

from datetime import UTC, datetime

import numpy as np
from playwright.sync_api import expect

from acqd.store import channels, points, runs
from acqd.store.database import Database

RATE_HZ, BLOCK = 10, 3900  # a block is too short to be thinned
DRAWN = "document.querySelector('.plot')?.data?.at(-1)?.x"


def add_block(database, ids, number):
    time_s = np.arange(number * BLOCK, (number + 1) * BLOCK) / RATE_HZ
    signal = np.random.default_rng(number).normal(size=BLOCK)
    with database.write() as connection:
        for each in ids:
            points.add(connection, each, time_s, signal)
    return time_s[-1]


def start_run(database):
    with database.write() as connection:
        run = runs.start(connection, instrument="gc", name="long", started=datetime.now(UTC))
        units = {"front": "uV", "rear": "pA"}
        ids = [
            channels.add(connection, run.id, n, unit=u, rate_hz=RATE_HZ) for n, u in units.items()
        ]
        points.add_gap(connection, ids[1], 100.01, 100.09, "lost")
    return ids


def test_a_long_trace_is_thinned_anew_and_each_channel_has_its_own_gaps(page, serve, tmp_path):
    with Database(tmp_path / "long.db") as database:
        ids, site = start_run(database), serve(database.path)
        page.goto(site)
        for number in range(5):
            last_s = add_block(database, ids, number)
            page.wait_for_function(f"() => {DRAWN}?.at(-1) > {last_s - 5}")
    assert page.evaluate(f"() => {DRAWN}.length") < 2 * BLOCK
    expect(page.locator(".plot")).not_to_contain_text("gap")
    page.get_by_label("Channel").select_option("rear")
    expect(page.locator(".plot")).to_contain_text("gap")

    page.goto(f"{site}/#/run")
    expect(page.locator(".run-chart")).to_contain_text("uV")
    page.get_by_label("Channel").select_option("rear")
    expect(page.locator(".run-chart")).to_contain_text("gap")
