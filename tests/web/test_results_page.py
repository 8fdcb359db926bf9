from pathlib import Path

import pytest
from playwright.sync_api import expect

from acqd.archive import query
from acqd.store.database import Database

MARGIN = {"left": 72, "right": 12, "top": 8, "bottom": 38}


@pytest.fixture
def rows(history):
    with Database(history) as database, database.read() as connection:
        _, compound = query.known_series(connection)[0]
        return list(query.rows(query.series(connection, query.Selection(compounds=[compound]))))


def opened(page, site):
    page.goto(f"{site}/#/results")
    expect(page.locator(".results-card")).to_have_attribute("aria-busy", "false")


def place(page, row):
    """Where the axes say that the result lies."""
    box = page.locator(".results-plot").bounding_box()
    x, y = page.locator(".results-plot > .js-plotly-plot").evaluate(
        """({layout: {xaxis, yaxis}}, [time, value]) => {
            const part = (at, [low, high]) => (at - low) / (high - low);
            const span = xaxis.range.map((text) => Date.parse(text.replace(" ", "T") + "Z"));
            return [part(time, span), part(value, yaxis.range)];
        }""",
        [row["time"].timestamp() * 1000, row["concentration"]],
    )
    return (
        box["x"] + MARGIN["left"] + x * (box["width"] - MARGIN["left"] - MARGIN["right"]),
        box["y"] + MARGIN["top"] + (1 - y) * (box["height"] - MARGIN["top"] - MARGIN["bottom"]),
    )


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=2)
    page.mouse.up()


def test_a_point_leads_to_its_chromatogram_and_a_key_to_the_next(page, site, rows):
    opened(page, site)
    page.mouse.click(*place(page, rows[9]))
    chart = page.locator(".chromatogram")
    expect(chart).to_have_attribute("data-run", str(rows[9]["run"]))
    expect(chart).to_contain_text(rows[9]["compound"])
    expect(page.get_by_label("Origin")).to_contain_text(f"Standard run {rows[8]['run']}")
    page.keyboard.press("ArrowRight")
    expect(chart).to_have_attribute("data-run", str(rows[10]["run"]))


def test_flagging_a_standard_changes_its_neighbour_until_it_is_undone(page, site, rows):
    standard, air = rows[8:10]
    assert (standard["type"], air["type"]) == ("std", "air")
    opened(page, site)
    page.mouse.click(*place(page, air))
    value = page.locator(".results-value")
    before = value.inner_text()
    x, y = place(page, standard)
    page.keyboard.down("Shift")
    drag(page, (x - 9, y - 9), (x + 9, y + 9))
    page.keyboard.up("Shift")
    page.get_by_role("button", name="Flag", exact=True).click()
    expect(page.get_by_role("dialog")).to_contain_text("Flag 1 point")
    page.get_by_label("Reason").fill("<b>leak</b>")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Origin")).to_contain_text(f"Passed over run {standard['run']}")
    expect(page.get_by_label("Origin")).to_contain_text("<b>leak</b>")
    assert value.inner_text().split()[0] != before.split()[0]
    expect(page.locator(".results-legend")).to_contain_text("flagged")
    page.get_by_label("Show flagged").uncheck()
    expect(page.locator(".results-legend")).not_to_contain_text("flagged")
    page.get_by_role("button", name="Undo").click()
    expect(value).to_have_text(before)


def test_an_address_restores_the_view_and_the_download_holds_its_points(page, site, rows):
    opened(page, site)
    page.mouse.click(*place(page, rows[9]))
    expect(page.locator(".chromatogram")).to_have_attribute("data-run", str(rows[9]["run"]))
    (left, y), (right, _) = place(page, rows[8]), place(page, rows[14])
    drag(page, (left, y), (right, y))
    page.get_by_label("Run type").select_option("air")
    page.get_by_label("Colour by").select_option("port")
    page.get_by_label("Variable").select_option("height")
    page.get_by_text("Daily precision and noise").click()
    page.wait_for_url("**daily=yes*")
    page.reload()
    expect(page.get_by_role("img", name="height, 3 points")).to_be_visible()
    expect(page.locator(".results-legend")).to_contain_text(f"port {rows[9]['port']}")
    expect(page.locator(".chromatogram")).to_have_attribute("data-run", str(rows[9]["run"]))
    expect(page.locator(".results-daily").first).to_contain_text("height, %")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download CSV").click()
    assert len(Path(download.value.path()).read_text().splitlines()) == 1 + 3


def test_an_empty_database_says_what_results_need(page, serve, tmp_path):
    page.goto(f"{serve(tmp_path / 'empty.db')}/#/results")
    expect(page.get_by_text("No results yet")).to_be_visible()
