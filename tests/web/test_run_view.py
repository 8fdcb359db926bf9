import re

from playwright.sync_api import expect

from tests.web.stored_scans import add_gcms_run


def point_at(page, time_s):
    area = page.locator(".run-chart .nsewdrag").bounding_box()
    start_s, end_s = page.locator(".run-chart .plot").evaluate("plot => plot.layout.xaxis.range")
    x = area["x"] + area["width"] * (time_s - start_s) / (end_s - start_s)
    return x, area["y"] + area["height"] / 2


def drag(page, start_s, end_s):
    ends = point_at(page, start_s), point_at(page, end_s)
    page.mouse.move(*ends[0])
    page.mouse.down()
    page.mouse.move(*ends[1], steps=3)
    page.mouse.up()


def test_reviewing_runs_by_pointer_and_key(page, site, client):
    peak = next(p for p in client.get("/api/runs/5").json()["channels"][0]["peaks"] if p["name"])
    page.goto(f"{site}/#/run?id=5")
    chart = page.locator(".run-chart")
    expect(chart).to_have_attribute("data-run", "5")
    page.mouse.click(*point_at(page, peak["retention_time_s"]))
    expect(page.locator("tr.selected")).to_contain_text(peak["name"])

    drag(page, peak["start_s"], peak["end_s"])
    expect(page).to_have_url(re.compile("span="))
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Shift+ArrowRight")
    expect(chart).to_have_attribute("data-run", "8")
    expect(page.locator("tr.selected")).to_contain_text(peak["name"])
    page.mouse.dblclick(*point_at(page, peak["retention_time_s"]), delay=20)
    expect(page).not_to_have_url(re.compile("span="))

    page.get_by_label("Derivative").select_option("slope")
    page.get_by_role("button", name="Overlay a run").click()
    page.locator(".run-list tbody tr").first.click()
    expect(chart.locator(".legendtext")).to_have_count(2)
    page.reload()
    expect(chart.locator(".legendtext")).to_have_count(2)
    expect(page.locator(".run-panel.slope .scatterlayer .trace")).to_have_count(3)


def test_spectra_by_click_and_drag(page, site, history):
    run, _ = add_gcms_run(history)
    page.goto(f"{site}/#/run?id={run}")
    expect(page.get_by_role("heading", level=1)).to_have_text("<b>trap</b>")
    spectrum = page.locator(".run-panel.spectrum")
    page.mouse.click(*point_at(page, 30))
    expect(spectrum).to_contain_text("scan 61 ")
    expect(spectrum.locator(".textpoint")).to_have_text(["85.0", "44.0"])

    page.get_by_label("Drag to").select_option("combine")
    drag(page, 27.8, 32.2)
    expect(spectrum).to_contain_text("scans 57 to 65")
    page.get_by_label("Drag to").select_option("background")
    drag(page, 9.8, 15.2)
    expect(spectrum).to_contain_text("less scans 21 to 31")
    expect(spectrum.locator(".textpoint")).to_have_text(["85.0"])

    page.get_by_role("button", name="Move the end of background").press("Shift+ArrowRight")
    expect(spectrum).to_contain_text("less scans 21 to 33")
    page.get_by_label("Ions").fill("85")
    page.get_by_label("Ions").press("Enter")
    expect(page.locator(".run-chart .ytitle")).to_have_text("m/z 85")


def test_without_runs_it_says_how_to_get_some(page, serve, tmp_path):
    page.goto(f"{serve(tmp_path / 'empty.db')}/#/run")
    expect(page.locator(".empty")).to_contain_text("acqd import")
