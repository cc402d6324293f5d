"""Journeys from page to page without a reload, and what every panel and map can do."""

import re

import numpy as np
import pytest
import xarray as xr
from playwright.sync_api import expect

from compute import Model
from dashboard.workspace.library import Library
from tests.browser.driving import choose, control, drawn, export, go_to, pixel, query

WIDTH = "plot._fullLayout.xaxis.range[1] - plot._fullLayout.xaxis.range[0]"
LONG_TITLE = "A map of the phase velocity of Rayleigh waves, " * 3


def axis_ends_at(page, graph, km):
    return drawn(
        page, graph, f"plot._fullLayout.xaxis.range.every((end, i) => Math.abs(end - i * {km}) < 0.6)"
    )


def width_of(page, graph):
    return drawn(page, graph, WIDTH)


def test_the_view_goes_with_the_user_and_back_undoes_it(page):
    page.goto("/?profile=EASI&exaggeration=3")
    assert axis_ends_at(page, "explore-section", 556)
    choose(page, page.locator("#explore-profile"), "TRANSALP")
    assert axis_ends_at(page, "explore-section", 289.1)
    expect(page.locator(".exaggeration")).to_have_text("Vertical exaggeration 3:1")
    probe = query(page, "probe")
    expect(page.locator(".section .probe-line")).to_be_attached()
    choose(page, control(page, "model"), "PREM")
    expect(page.locator("#explore-map-title")).to_contain_text("PREM")

    go_to(page, "Compare")
    expect(page.locator("#compare-title")).to_have_text("Vs along TRANSALP")
    expect(page.locator("#compare-figure")).to_contain_text("PREM − EPcrust")
    assert axis_ends_at(page, "compare-figure", 289.1)
    expect(control(page, "probe")).to_have_value(probe)
    expect(page.locator(".panel.main .sketch")).to_have_count(0)
    expect(page.locator(".sketch text")).to_have_text(["A", "A′"])
    page.get_by_text("Maps", exact=True).click()
    expect(page.locator(".tabs label:has(:checked)")).to_have_css("color", "rgb(255, 255, 255)")
    expect(page.locator("#compare-title")).to_have_text("Vs at 10 km")

    for title in ("Vs along TRANSALP", "PREM: Vs along TRANSALP", "EPcrust: Vs along TRANSALP", "along EASI"):
        page.go_back()
        expect(page.locator("#compare-title, #explore-section-title")).to_contain_text(title)
    page.go_forward()
    assert axis_ends_at(page, "explore-section", 289.1)
    expect(control(page, "probe")).to_have_value(probe)


def test_a_map_zooms_names_its_towns_fills_the_window_and_exports(page):
    page.set_viewport_size({"width": 1280, "height": 720})
    page.goto("/")
    expect(page.locator("#explore-section-title")).to_have_text("EPcrust: Vs along ECORS-CROP, 346.2 km")
    expect(page.locator("#explore-probe")).to_contain_text("Assumed")
    expect(page.locator("#explore-citation")).to_contain_text("Molinari and Morelli")
    expect(page.locator("header nav > *")).to_contain_text(
        ["Explore", "Compare", "3-D", "Misfit", "Methods", "Studies", "Library"]
    )
    towns = page.locator(".map-labels")
    expect(towns).to_contain_text("Milan")
    expect(towns).not_to_contain_text("Bern")
    assert page.locator("main").evaluate("main => main.scrollHeight <= main.clientHeight")
    assert page.evaluate("location.search") == ""

    whole = width_of(page, "explore-map")
    page.mouse.dblclick(*pixel(page, "explore-map", 8.2, 46.2))
    west, east, *_ = map(float, query(page, "region").split(","))
    assert (east - west, (west + east) / 2) == pytest.approx((whole / 2, 8.2), abs=0.2)
    expect(towns).to_contain_text("Bern")
    page.get_by_label("Back to the whole map").click()
    expect(towns).not_to_contain_text("Bern")
    expect(page).not_to_have_url(re.compile("probe"))

    page.locator(".panel.map").get_by_label("Fill the window").click()
    assert drawn(page, "explore-map", "plot._fullLayout.xaxis._length > 1000")
    page.keyboard.press("Escape")
    assert drawn(
        page,
        "explore-map",
        f"plot._fullLayout.xaxis._length < 700 && Math.abs({WIDTH} - {whole}) < 0.2",
    )

    assert b"Time after P (s)" in export(page, "explore-probe", "CSV")
    assert b"Molinari" in export(page, "explore-probe", "SVG")
    page.get_by_label("Switch the theme").click()
    expect(page.locator("#explore-map .xtick text").first).to_have_css("fill", "rgb(228, 233, 239)")


def test_a_regional_map_of_phase_velocity_is_framed_and_has_the_page_to_itself(page, server):
    axes = {"latitude": [45.0, 46, 47], "longitude": [7.0, 8, 9]}
    speeds = (tuple(axes), 3 + np.arange(9.0).reshape(3, 3) / 10, {"long_name": LONG_TITLE, "units": "km/s"})
    model = Model(xr.Dataset({"phase_velocity": speeds}, axes, {"synthetic": 1}))
    Library(server.workspace).save(model, "speeds", title="Speeds")
    page.goto("/")
    choose(page, control(page, "model"), "Speeds (synthetic)")
    assert query(page, "region") == "7,9,45,47"
    expect(page.locator(".panel.section")).to_be_hidden()
    expect(page.locator(".panel.probe")).to_be_hidden()
    assert drawn(page, "explore-map", "plot._fullLayout.xaxis._length > 1200")
