import re

import numpy as np
import pytest
import xarray as xr
from playwright.sync_api import expect

from compute.contracts import Observations
from compute.delays.demo import synthetic_bulletin
from compute.earth.geodesy import destination
from dashboard.workspace.library import Library
from tests.browser.driving import choose, control, download, drawn, enter, open_drawer, pixel, query


def synthetic(kind, **columns):
    size = max(np.size(values) for values in columns.values())
    variables = {name: ("point", np.broadcast_to(values, size)) for name, values in columns.items()}
    return Observations(xr.Dataset(variables, attrs={"kind": kind, "synthetic": 1}))


@pytest.fixture(scope="module", autouse=True)
def items(server):
    library, offset = Library(server.workspace), np.arange(10.0, 200, 5)
    library.save(synthetic("earthquakes", longitude=[155.6], latitude=49.3, depth=50.0), "kuriles")
    event = {
        "event": "A",
        "event_longitude": 155.6,
        "event_latitude": 49.3,
        "event_depth": 50.0,
        "phase": "P",
    }
    library.save(
        synthetic(
            "teleseismic-picks", longitude=[8.0, 10.0], latitude=[48.0, 46.5], residual=[-0.3, 0.3], **event
        ),
        "residuals",
    )
    line = dict(zip(("longitude", "latitude"), destination(9, 48, 180, offset), strict=True))
    records = synthetic(
        "record-section", **line, shot="1", shot_longitude=9.0, shot_latitude=48.0, start=0.0
    ).dataset
    pulse = np.exp(-(((0.02 * np.arange(2000) - np.hypot(offset, 60)[:, None] / 6) / 0.15) ** 2))
    library.save(
        Observations(records.assign(amplitude=(("point", "sample"), pulse)).assign_attrs(dt=0.02)), "traces"
    )
    library.save(synthetic_bulletin(6000, 3000, anomalies=False), "readings")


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


def test_place_a_shot_and_see_the_quick_estimate(page):
    page.goto("/wide-angle")
    expect(page.locator("#wide-figure")).to_contain_text("PmP", timeout=90_000)
    page.mouse.click(*pixel(page, "wide-figure", 300, 20))
    assert float(query(page, "at")) == pytest.approx(300, abs=2)
    page.get_by_text("Layered estimate").click()
    for key, value in (("reflector", "70"), ("gradient", "0.01")):
        enter(control(page, key).locator("input").last, value)
    expect(page.locator("#wide-notes")).to_contain_text("RMS velocity 7.41 km/s; critical angle 0.97042")


def test_pick_on_a_record_section(page):
    page.goto("/wide-angle?records=traces&reduction=6&model=iasp91")
    expect(page.locator("#wide-figure")).to_contain_text("PmP", timeout=90_000)
    choose(page, page.locator("#wide-pick-phase"), "PmP")
    x, y = page.evaluate(
        """() => {
            const plot = document.querySelector('#wide-figure .js-plotly-plot');
            const {left, top} = plot.getBoundingClientRect(), {xaxis, yaxis2} = plot._fullLayout;
            return [left + xaxis._offset + xaxis.d2p(85.5), top + yaxis2._offset + yaxis2.d2p(10 / 3)];
        }"""
    )
    page.mouse.click(x, y)
    expect(page.locator("#wide-figure")).to_contain_text("PmP: 1 unsaved")
    page.locator("#wide-pick-name").fill("Mine")
    page.locator("#wide-pick-save").click()
    expect(page.locator("#wide-figure")).to_contain_text("PmP: 1 picks")
    page.get_by_role("link", name="Residuals").click()
    expect(page.locator("#misfit-table")).to_contain_text(re.compile(r"PmP80\.0016\.[67]"))


def test_draw_a_region_and_see_its_delays(page):
    page.goto("/delays?stations=1")
    expect(page.locator("#delays-second")).to_contain_text(
        re.compile(r"Shadow: 13\.\d-1[34]"), timeout=90_000
    )
    before = page.locator("#delays-title").inner_text()
    page.mouse.move(*pixel(page, "delays-map", 5, 50))
    page.mouse.down()
    page.mouse.move(*pixel(page, "delays-map", 20, 42), steps=5)
    page.mouse.up()
    assert [float(edge) for edge in query(page, "box").split(",")] == pytest.approx([5, 20, 42, 50], abs=0.6)
    expect(page.locator("#delays-notes")).to_contain_text("turning in the region")
    assert page.locator("#delays-title").inner_text() != before
