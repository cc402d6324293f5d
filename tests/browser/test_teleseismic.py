import pytest
from playwright.sync_api import expect

from dashboard.workspace.library import Library
from tests.browser.driving import choose, control, download, drawn, open_drawer, query
from tests.browser.made_up import synthetic


@pytest.fixture(scope="module", autouse=True)
def items(server):
    library = Library(server.workspace)
    library.save(synthetic("earthquakes", longitude=[155.6], latitude=49.3, depth=50.0), "kuriles")
    event = {
        "event": "A",
        "event_longitude": 155.6,
        "event_latitude": 49.3,
        "event_depth": 50.0,
        "phase": "P",
    }
    stations = {"longitude": [8.0, 10.0], "latitude": [48.0, 46.5]}
    library.save(synthetic("teleseismic-picks", **stations, residual=[-0.3, 0.3], **event), "residuals")


def test_turn_the_dial_and_download_corrections(page):
    page.goto("/teleseismic")
    expect(page.locator("#tele-title")).to_contain_text("delay of P from 27° at 82°", timeout=90_000)
    dial = page.locator(".dial").bounding_box()
    page.mouse.click(dial["x"] + 8, dial["y"] + dial["height"] / 2)
    expect(page.locator("#tele-title")).to_contain_text("from 270°")
    assert drawn(page, "tele-probe", "plot._fullData[1]?.y.length") == 19
    open_drawer(page, "Corrections")
    choose(page, control(page, "stations"), "Alpine H-κ, Colavitti 2020")
    choose(page, control(page, "events"), "kuriles (synthetic)")
    query(page, "events")
    assert download(page, "corrections.csv").count(b"\n") == 36
    page.get_by_text("Picks", exact=True).first.click()
    expect(page.locator("#tele-before-title")).to_have_text("Relative P residuals against iasp91: RMS 0.30 s")
    expect(page.locator("#tele-after-title")).to_contain_text("corrected for EPcrust")
