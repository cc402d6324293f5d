import re

import pytest
from playwright.sync_api import expect

from compute.delays.synthetic_bulletin import synthetic_bulletin
from dashboard.workspace.library import Library
from tests.browser.driving import pixel, query


@pytest.fixture(scope="module", autouse=True)
def items(server):
    Library(server.workspace).save(synthetic_bulletin(6000, 3000, anomalies=False), "readings")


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
