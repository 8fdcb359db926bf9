from playwright.sync_api import expect

from tests.web.stored_scans import add_gcms_run


def drag(page, grip, by_px):
    handle = page.locator(f'[data-grip="{grip}"]').last
    handle.hover()
    box = handle.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2 + by_px, box["y"] + box["height"] / 2, steps=3)
    page.mouse.up()


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def save(page, name):
    button(page, name).click()
    page.get_by_label("Reason").fill("<b>by eye</b>")
    button(page, "Save").click()
    expect(page.locator(".columns")).to_contain_text("<b>by eye</b>")


def test_a_dragged_boundary_is_kept_after_a_reload(page, site):
    page.goto(f"{site}/#/method?run=12")
    button(page, "propane").click()
    row, end = page.locator(".areas tr.selected"), page.get_by_label("End (s)")
    expect(end).not_to_have_value("")
    before_s = float(end.input_value())
    drag(page, "peak-end:start_s", -60)
    expect(row).to_contain_text("manual")
    expect(row).to_contain_text("%")
    moved_s, area = end.input_value(), row.locator("td").nth(3).inner_text()
    assert float(moved_s) < before_s
    expect(button(page, "Save from this date on")).to_be_disabled()
    save(page, "Save for this run")

    page.reload()
    expect(page.get_by_text("Version 2, for this run only")).to_be_visible()
    expect(end).to_have_value(moved_s)
    expect(row.locator("td").nth(2)).to_have_text(area)

    button(page, "Next run").click()
    expect(page.get_by_text("Version 1", exact=True)).to_be_visible()
    page.get_by_label("minimum_area").fill("5")
    button(page, "Previous run").click()
    button(page, "Try them here").click()
    expect(page.get_by_label("minimum_area")).to_have_value("5")
    button(page, "Moves").click()
    kept_s = float(page.get_by_label("moves[1].end_s").input_value())
    assert abs(kept_s - float(moved_s)) < 0.1  # the peak ends on the nearest point


def test_a_parameter_changes_the_preview_and_reprocessing_completes(page, site):
    page.goto(f"{site}/#/method?run=23")
    areas, least = page.locator(".areas"), page.get_by_label("minimum_area")
    expect(areas).to_contain_text("propane")
    least.fill("-1")
    expect(page.locator(".problem")).to_contain_text("minimum_area is -1")
    expect(button(page, "Save for this run")).to_be_disabled()
    least.fill("1000000000")
    expect(areas).to_contain_text("lost")

    button(page, "Next run").click()
    page.get_by_role("link", name="has unsaved changes").click()
    expect(least).to_have_value("1000000000")
    save(page, "Save from this date on")
    expect(page.locator(".toolbar .badge.warn")).to_contain_text("stale results")
    button(page, "Reprocess").click()
    expect(page.get_by_text("Reprocessed: 2 runs integrated")).to_be_visible()
    expect(page.get_by_text("No stale results")).to_be_visible()


def test_windows_and_events_are_dragged_and_the_toml_fills_the_form(page, site):
    page.goto(f"{site}/#/method?run=12&compound=propane&tab=Events")
    expect(page.locator(".areas tr.selected")).to_be_visible()
    button(page, "Split").click()
    expect(page.locator(".areas")).to_contain_text("manual")
    start = page.get_by_label("events[1].start_s")
    before = start.input_value()
    drag(page, "events-0:start_s", 15)
    expect(start).not_to_have_value(before)

    button(page, "Whole run").click()
    button(page, "Compounds").click()
    reach = page.get_by_label("compounds[1].window_s")
    before = reach.input_value()
    drag(page, "window-0:start_s", -15)
    expect(reach).not_to_have_value(before)

    button(page, "TOML").click()
    toml = page.get_by_label("The method as TOML")
    toml.fill("treshold = 9")
    expect(page.get_by_role("alert")).to_contain_text("did you mean threshold?")
    toml.fill("threshold = 9")
    button(page, "Parameters").click()
    expect(page.get_by_label("threshold", exact=True)).to_have_value("9")


def test_a_bound_moves_on_its_own_ion(page, site, history, client):
    run, scans = add_gcms_run(history)
    top_s = scans.time_s[scans.ion(85).argmax()]
    page.goto(f"{site}/#/method?run={run}&tab=TOML")
    toml = f'[[compounds]]\nname = "x"\nretention_time_s = {top_s}\ntarget_mz = 85\n'
    page.get_by_label("The method as TOML").fill(toml)
    button(page, "x").click()
    end = page.get_by_label("End (s)")
    expect(end).to_be_visible()
    expect(page.get_by_label("Trace")).to_have_value("85")
    end.fill(str(top_s + 5))
    end.press("Enter")
    expect(page.locator(".areas tr.selected")).to_contain_text("manual")
    save(page, "Save for this run")
    method = client.get(f"/api/methods/current?run={run}").json()["method"]
    assert method["ions"]["85"]["moves"][0]["end_s"] == top_s + 5
