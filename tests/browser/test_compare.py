import re

import pytest
from playwright.sync_api import expect

from tests.browser.driving import choose, control, download, drawn, enter, open_drawer, pixel, query


def test_sections_share_their_cursor_zoom_and_probe(page):
    page.goto("/compare?models=epcrust,litho1,ak135,iasp91&first=ak135&second=iasp91")
    expect(page.locator("#compare-figure")).to_contain_text("ak135 − iasp91")
    page.mouse.move(*pixel(page, "compare-figure", 173, 10))
    expect(page.locator(".cursor span")).to_have_text(
        [re.compile("3.[56]"), re.compile("3.[56]"), "3.46", "3.36", "0.1"]
    )
    page.mouse.click(*pixel(page, "compare-figure", 173, 10))
    assert [float(part) for part in query(page, "probe").split(",")] == pytest.approx([6.78, 45.55], abs=0.05)
    page.mouse.wheel(0, -300)
    assert drawn(
        page,
        "compare-figure",
        "plot._fullLayout.xaxis5.range[0] > 5 "
        "&& plot._fullLayout.xaxis5.range[0] === plot._fullLayout.xaxis.range[0]",
    )
    expect(page.locator("#compare-probe .legendtext")).to_have_count(4)
    open_drawer(page, "Export")
    assert download(page, "comparison.pdf").startswith(b"%PDF")
    assert download(page, "columns.pdf").startswith(b"%PDF")


def test_a_vote_map_is_saved_and_explored(page):
    page.goto("/compare?models=epcrust,litho1,prem&field=moho")
    page.get_by_text("Maps", exact=True).click()
    choose(page, control(page, "result"), "Votes")
    expect(page.locator("#compare-figure")).to_contain_text("needs a threshold")
    enter(control(page, "threshold"), "40")
    expect(page.locator("#compare-statistics")).to_contain_text("from 0 to 2")
    open_drawer(page.locator("main"), "Save")
    page.locator("#compare-name").fill("Deep root")
    page.locator("#compare-save").click()
    expect(page.locator("#toast")).to_contain_text("deep-root")
    page.goto("/?model=deep-root")
    expect(page.locator("#explore-map-title")).to_have_text(
        "Deep root: Models with Moho depth greater than 40"
    )


def test_compose_a_model(page):
    page.goto("/compare")
    open_drawer(page, "Compose")
    page.locator("#compose-offset").fill("12")
    choose(page, page.locator("#compose-mantle"), "LITHO1.0")
    page.locator("#compose-name").fill("Hybrid")
    page.locator("#compose-save").click()
    page.get_by_role("link", name="Explore Hybrid").click()
    expect(page.locator("#explore-citation")).to_contain_text("Composed from Molinari")
    choose(page, control(page, "field"), "Lower-crustal thickness")
    assert drawn(page, "explore-map", "Math.abs(plot._fullData[0].z[58][88] - 12) < 1e-4")
