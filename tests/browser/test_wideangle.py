import re

import numpy as np
import pytest
from playwright.sync_api import expect

from compute.contracts import Observations
from compute.earth.geodesy import destination
from dashboard.workspace.library import Library
from tests.browser.driving import choose, control, enter, pixel, query
from tests.browser.made_up import synthetic


@pytest.fixture(scope="module", autouse=True)
def items(server):
    offset = np.arange(10.0, 200, 5)
    longitude, latitude = destination(9, 48, 180, offset)
    shot = {"shot": "1", "shot_longitude": 9.0, "shot_latitude": 48.0}
    records = synthetic("record-section", longitude=longitude, latitude=latitude, **shot, start=0.0).dataset
    pulse = np.exp(-(((0.02 * np.arange(2000) - np.hypot(offset, 60)[:, None] / 6) / 0.15) ** 2))
    records = records.assign(amplitude=(("point", "sample"), pulse)).assign_attrs(dt=0.02)
    Library(server.workspace).save(Observations(records), "traces")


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
