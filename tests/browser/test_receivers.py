import re
from urllib.parse import parse_qs

import numpy as np
import pytest
from playwright.sync_api import expect

from benchmarks.station_synthetic import Crust, receiver_functions
from compute.converted import invert
from compute.converted.tomography import orogen
from dashboard.workspace.library import Library

SLOW = {"timeout": 120_000}  # the first call of a kernel may compile it


@pytest.fixture(scope="module")
def library(server):
    library = Library(server.workspace)
    survey = orogen.survey(orogen.true_crust(), (2, 2), (60, 60), 500)
    library.save(survey, "survey")
    library.save(invert(survey, orogen.start_model(), steps=400, rounds=1, gauss=1.5).item, "inverted")
    return library


def click_at(page, graph, x, y):
    """Clicks a point given in the figure's own units."""
    left, top = page.evaluate(
        """([id, x, y]) => {
            const plot = document.querySelector(`#${id} .js-plotly-plot`), box = plot.getBoundingClientRect();
            const { xaxis, yaxis } = plot._fullLayout;
            return [box.left + xaxis._offset + xaxis.l2p(x), box.top + yaxis._offset + yaxis.l2p(y)];
        }""",
        [graph, x, y],
    )
    page.mouse.move(left, top)
    page.wait_for_timeout(300)
    page.mouse.click(left, top)


def test_the_page_opens_on_snu_and_turns_to_pb01_for_what_needs_back_azimuths(page):
    page.goto("/receivers")
    expect(page.locator("#receivers-hk-title")).to_contain_text("29.5 ± 0.9 km", **SLOW)
    expect(page.locator("#receivers-hk-notes")).to_contain_text("assumed Vp")
    page.get_by_text("Harmonics", exact=True).click()
    expect(page.locator("#receivers-gather")).to_contain_text("no back-azimuths")
    page.get_by_text("Rays and migration").click()
    expect(page).to_have_url(re.compile("data=pb01-rf"))
    page.goto("/receivers?station=CX.PB01&order=harmonics")
    expect(page.locator("#receivers-gather")).to_contain_text("cos φ")
    expect(page.locator("#receivers-gather-notes")).to_contain_text("cannot separate")


def test_the_probe_draws_both_components_from_one_direction_and_from_all(page):
    page.goto("/?back_azimuth=40")
    expect(page.locator(".panel.probe")).to_contain_text("Radial from 40°", **SLOW)
    page.goto("/?show=compass")
    expect(page.locator(".panel.probe")).to_contain_text("Transverse ×")
    expect(page.locator(".panel.probe")).to_contain_text("plane that dips")


def test_a_trace_rejected_by_hand_leaves_the_stack_the_link_and_the_saved_copy(page, server):
    page.goto("/receivers?data=pb01-rf")
    stack = page.locator("#receivers-stack")
    expect(stack).to_contain_text("Mean of 8", **SLOW)
    click_at(page, "receivers-gather", 25, 2)
    expect(stack).to_contain_text("Mean of 7")
    page.get_by_text("2011-02-25 13:07:27").click()
    expect(stack).to_contain_text("Mean of 6")
    expect(page).to_have_url(re.compile("flipped=1,5"))
    page.reload()
    expect(stack).to_contain_text("Mean of 6")

    page.locator(".panels.station summary").click()
    page.locator("#receivers-save-name").fill("Picked")
    page.locator("#receivers-save").click()
    expect(page.locator("#toast")).to_contain_text("2 rejected by hand")
    expect(page).to_have_url(re.compile(r"^(?!.*flipped).*data=picked"))
    expect(page.locator("#receivers-used")).to_contain_text("rejected by hand")
    expect(stack).to_contain_text("Mean of 6")
    assert (Library(server.workspace).observations("picked").dataset.rejected != "").sum() == 2


def test_hk_at_every_station_leads_to_one_station(page, library):
    page.goto("/receivers?data=survey&tab=hk")
    expect(page.locator("#receivers-hk-table tbody tr")).to_have_count(4, **SLOW)
    page.locator(".panels.hk summary").click()
    page.locator("#receivers-hk-save-name").fill("Points")
    page.locator("#receivers-hk-save").click()
    expect(page.locator("#toast")).to_contain_text("Saved")
    assert library.entry("points").kind == "moho-points"
    page.keyboard.press("Escape")
    station = library.observations("survey").dataset.isel(trace=0)
    click_at(page, "receivers-hk-map", station.longitude.item(), station.latitude.item())
    expect(page.get_by_text("Stack at SY.S001")).to_be_visible()
    expect(page.locator("#receivers-gather")).to_contain_text("traces in the mean")


def test_rays_and_the_migrated_section_follow_their_controls(page, library):
    page.goto("/receivers?data=survey&model=inverted&tab=migration&layers=piercing,fresnel,coverage,rays")
    expect(page.locator("#receivers-rays-title")).to_contain_text("500 rays", **SLOW)
    for graph in ("rays", "section"):
        expect(page.locator(f"#receivers-{graph}")).to_contain_text("Fresnel zones")
    page.get_by_text("Export", exact=True).click()
    with page.expect_download() as download:
        page.locator('[data-download$="migration.nc"]').click()
    assert download.value.suggested_filename == "survey-migration-synthetic.nc"
    page.goto("/receivers?data=survey&tab=migration&path=0,0+1,0")
    expect(page.locator("#receivers-section")).to_contain_text("No ray")


def test_a_click_on_a_node_shows_its_fits_and_samples(page, library):
    page.goto("/receivers?tab=tomography")
    expect(page.locator("#receivers-values")).to_contain_text("Moho depth")
    expect(page.locator("#receivers-rounds")).to_contain_text("Round")
    expect(page.locator("#receivers-nodes")).to_contain_text("Resolved nodes")
    nodes = library.model("inverted").dataset
    node = nodes.isel(node=int((nodes.node_status == 1).argmax("node")))
    click_at(page, "receivers-nodes", node.node_longitude.item(), node.node_latitude.item())
    expect(page).to_have_url(re.compile("probe="))
    expect(page.locator("#receivers-node-title")).to_contain_text(f"{node.node_longitude.item():.2f}°E")
    expect(page.locator("#receivers-samples")).to_contain_text("Result")


def test_the_probe_shows_a_station_s_stack_and_fits_it(page, library):
    page.goto("/?overlays=survey&probe=8.5,46.75")
    expect(page.locator(".panel.probe")).to_contain_text(re.compile(r"SY\.S00\d \(synthetic\)"), **SLOW)
    page.goto("/?overlays=survey&probe=8.5,46.75&show=fit")
    expect(page.locator(".panel.probe")).to_contain_text("Crustal Vp/Vs 1.7", **SLOW)
    page.goto("/?probe=14,46&show=fit")
    expect(page.locator(".panel.probe")).to_contain_text("No station with receiver functions")


def test_a_broken_link_says_so_and_shows_the_example(page):
    page.goto("/receivers?data=gone&flipped=x&vp=1")
    expect(page.get_by_role("alert")).to_contain_text("no 'gone'")
    expect(page.locator("#receivers-stack")).to_contain_text("Mean of 8", **SLOW)
    expect(page.locator("#receivers-hk")).to_contain_text("Vp is 1")


def test_one_button_samples_the_crust_and_the_result_exports_and_stands_on_a_section(page, server):
    known = Crust("layers", 30, np.array([[30, 6.3, 3.6, 2.8], [0, 8.1, 4.5, 3.3]]))
    Library(server.workspace).save(receiver_functions(known, 0), "one-layer")
    page.goto("/receivers?tab=posterior")
    expect(page.locator("#receivers-posterior-column")).to_contain_text("press Sample the crust")
    page.goto("/receivers?data=one-layer")
    page.get_by_role("button", name="Sample the crust").click()
    title = re.compile(r"ONE.*: Moho at (29|30)\.")
    expect(page.locator("#receivers-posterior-title")).to_contain_text(title, timeout=240_000)
    expect(page.locator("#receivers-posterior-column")).to_contain_text("iasp91")
    expect(page.locator("#receivers-posterior-notes")).to_contain_text("R̂")
    query = page.url.partition("?")[2]
    assert page.request.get(f"/download/receivers/posterior.pdf?{query}").body().startswith(b"%PDF")
    assert page.request.get(f"/download/receivers/samples.nc?{query}").body().startswith(b"\x89HDF")
    (posterior,) = parse_qs(query)["posterior"]
    page.goto(f"/?model=iasp91&path=8,46 10,46&overlays={posterior}")
    expect(page.locator(".panel.section")).to_contain_text("3.5 km/s at its station", **SLOW)
