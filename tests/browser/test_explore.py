import re

import pytest
from playwright.sync_api import expect

from tests.browser.driving import choose, control, download, drawn, enter, open_drawer, pixel, query


def numbers(text):
    return [float(number) for number in re.split("[ ,]", text)]


def test_draw_a_profile_drag_it_probe_it_and_share_it(page):
    page.goto("/")
    corners = [pixel(page, "explore-map", *point) for point in ((7, 48), (9.5, 46.5), (12, 45))]
    page.get_by_role("button", name="Draw", exact=True).click()
    expect(page.locator(".sketch.drawing")).to_be_visible()
    page.mouse.click(*corners[0])
    page.mouse.click(*corners[1])
    page.mouse.dblclick(*corners[2])
    assert numbers(query(page, "path")) == pytest.approx([7, 48, 9.5, 46.5, 12, 45], abs=0.06)
    expect(page.locator("#explore-section-title")).to_contain_text(re.compile(r"Vs, 5\d\d"))

    page.mouse.move(*corners[2])
    page.mouse.down()
    page.mouse.move(*pixel(page, "explore-map", 15, 46), steps=4)
    page.mouse.up()
    expect(page.locator("#explore-section-title")).to_contain_text(re.compile(r"Vs, 6\d\d"))
    assert numbers(query(page, "path"))[-2:] == pytest.approx([15, 46], abs=0.06)

    page.mouse.click(*pixel(page, "explore-section", 251, 20))
    assert numbers(query(page, "probe")) == pytest.approx([9.5, 46.5], abs=0.1)
    page.mouse.move(*pixel(page, "explore-section", 100, 20))
    expect(page.locator(".sketch .hovered")).to_be_attached()
    expect(page.locator("#explore-probe")).to_contain_text(re.compile(r"Ps6\.\d s"))

    assert drawn(page, "explore-section", "plot._fullLayout.xaxis.range[0] === 0")
    address, title = page.evaluate("location.href"), page.locator("#explore-section-title").inner_text()
    page.goto(address)
    expect(page.locator("#explore-section-title")).to_have_text(title)
    assert page.evaluate("location.href") == address
    choose(page, page.locator("#explore-profile"), "TRANSALP")
    expect(page.locator("#explore-section-title")).to_contain_text("TRANSALP, 289.1 km")
    assert "path=" not in page.evaluate("location.search")


def test_an_answer_that_arrives_during_a_drag_takes_neither_the_handle_nor_its_move(page):
    page.goto("/?path=7,48+12,45")
    start, end = (pixel(page, "explore-map", *point) for point in ((7, 48), (8, 45)))
    held = page.locator(".sketch .handle[data-index='0']").element_handle()
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=2)
    page.evaluate("dash_clientside.cuts.showPick('')")
    page.mouse.up()
    expect(page).not_to_have_url(re.compile("path=7,48"))
    assert numbers(query(page, "path")) == pytest.approx([8, 45, 12, 45], abs=0.06)
    assert held.evaluate("handle => handle.isConnected")


def test_change_the_moho_and_watch_the_trace_move(page):
    page.goto("/?probe=9.5,46.5")
    expect(page.locator("#explore-probe")).to_contain_text("Ps6.3 s")
    value = page.locator("#explore-parameter-value input").last
    expect(value).to_have_value("45.5")
    enter(value, "55")
    expect(page.locator("#explore-probe")).to_contain_text("Ps7.4 s")
    expect(page.locator("#explore-probe")).to_contain_text("Original")
    page.goto(f"/?probe=9.5,46.5&edits={query(page, 'edits')}")
    expect(page.locator("#explore-probe")).to_contain_text("Ps7.4 s")
    expect(value).to_have_value("55")
    page.get_by_role("button", name="Reset").click()
    expect(page.locator("#explore-probe")).to_contain_text("Ps6.3 s")
    expect(value).to_have_value("45.5")
    expect(page).not_to_have_url(re.compile("edits"))


def test_another_model_field_and_zoom(page):
    page.goto("/")
    choose(page, control(page, "model"), "LITHO1.0")
    expect(page.locator("#explore-citation")).to_contain_text("Pasyanos")
    choose(page, control(page, "field"), "Vs")
    choose(page, control(page, "level"), "Just below the Moho")
    expect(page.locator("#explore-map-title")).to_have_text("LITHO1.0: Vs just below the Moho")
    page.mouse.move(*pixel(page, "explore-map", 12, 47))
    page.mouse.wheel(0, 400)
    west, east, *_ = numbers(query(page, "region"))
    drawn(page, "explore-map", f"plot._fullData[0].x0 < {west}")
    assert east - west > 14


@pytest.mark.parametrize(
    ("address", "sentence"),
    [
        ("/?probe=120,10", "EPcrust has no Moho or velocity at 120.00°E"),
        ("/?probe=6,41", "receiver on the sea floor"),
        ("/?slowness=0.2", "No P wave of slowness 0.2"),
        ("/?path=8,46+8,46", "no length"),
        ("/?path=120,0+121,0", "does not cross EPcrust"),
        ("/?model=gone&depth=%ff&field=%3Cb%3E", "There is no model 'gone'"),
        ("/nowhere", "no page at this address"),
    ],
)
def test_what_cannot_be_shown_says_why(page, address, sentence):
    page.goto(address)
    expect(page.locator("main")).to_contain_text(sentence)


def test_what_is_drawn_downloads(page):
    page.goto("/?probe=9.5,46.5&profile=EGT")
    open_drawer(page, "Export")
    expect(page.locator("#explore-section-command")).to_contain_text(
        "mohoscope section epcrust vs --profile=EGT"
    )
    assert b"9.5,46.5,45.465" in download(page, "map.csv")
    assert download(page, "section.nc").startswith((b"\x89HDF", b"CDF"))
    assert download(page, "section.pdf").startswith(b"%PDF")
    assert b"45.465,6.546,3.793" in download(page, "column.csv")
    assert download(page, "receiver-function.png").startswith(b"\x89PNG")


def test_pick_a_horizon_edit_it_and_test_a_model_against_it(page):
    page.goto("/?profile=EGT")
    points = [pixel(page, "explore-section", *point) for point in ((50, 28), (220, 48), (400, 35))]
    open_drawer(page, "Pick")
    page.get_by_role("button", name="Draw on the section").click()
    expect(page.locator(".sketch.drawing")).to_be_visible()
    for point in points:
        page.mouse.click(*point)
    page.keyboard.press("Enter")
    expect(page.locator("#explore-pick-points")).not_to_have_value("")
    assert numbers(page.locator("#explore-pick-points").input_value()) == pytest.approx(
        [50, 28, 220, 48, 400, 35], abs=1.5
    )
    page.locator("#explore-pick-name").fill("My Moho")
    page.get_by_role("button", name="Save the horizon").click()
    expect(page.locator("#toast")).to_contain_text("author")
    page.locator("#explore-pick-author").fill("A picker")
    page.get_by_role("button", name="Save the horizon").click()
    expect(page.locator("#explore-section")).to_contain_text("My Moho")

    page.goto("/?profile=CIFALPS")
    open_drawer(page, "Pick")
    choose(page, page.locator("#explore-pick-existing"), "My Moho")
    expect(page.locator("#explore-section-title")).to_contain_text("500.4 km")
    enter(page.locator("#explore-pick-points"), "50,30 400,40")
    page.get_by_role("button", name="Save the horizon").click()
    expect(page.locator("#toast")).to_contain_text("my-moho")

    page.goto("/?path=8,46.5+11,46.5&overlays=my-moho")
    assert drawn(page, "explore-section", "plot._fullData.some((trace) => trace.name === 'My Moho')")
    page.goto("/misfit?models=iasp91&data=my-moho")
    expect(page.locator("#misfit-summary")).to_contain_text("RMS 5.00 km")
    expect(page.locator("#misfit-credit")).to_contain_text("Picked by A picker")


def test_save_a_profile_and_a_view(page):
    page.goto("/?path=6,47+9,45&field=conrad")
    open_drawer(page.locator(".panel.section"), "Options")
    page.locator("#explore-profile-name").fill("Home line")
    page.locator("#explore-save-profile").click()
    expect(page.locator("#explore-profile")).to_contain_text("Home line")
    open_drawer(page, "Saved")
    page.locator("#saved-name").fill("Conrad view")
    page.locator("#saved-add").click()
    expect(page.locator("#saved-list")).to_contain_text("Conrad view")
    page.goto("/misfit")
    open_drawer(page, "Saved")
    page.get_by_role("link", name="Conrad view").click()
    expect(page.locator("#explore-map-title")).to_have_text("EPcrust: Conrad depth")
    expect(page.locator("#explore-profile")).to_contain_text("Home line")
