import numpy as np
import pytest
from playwright.sync_api import expect

import compute
from compute import studies
from compute.contracts.study import Context
from compute.earth import catalogue
from compute.surface.dispersion import velocity_map
from compute.surface.phase_tomography.demo import synthetic_velocities
from compute.surface.waveform_tomography.demo import synthetic_records
from dashboard.features.surface.page.layout import FAULT_PARTS
from dashboard.workspace.library import Library
from tests.browser.driving import choose, control, download, drawn, enter, open_drawer


@pytest.fixture(scope="module")
def stocked(server):
    library, waves = Library(server.workspace), synthetic_records(Context(catalogue.model, None), 3)
    result = studies.run("waveform", data=waves, cell=4, region=(-13, 44, 30, 70))
    items = {
        "waves": waves,
        "result": result.item,
        "fits": result.extras["fits"],
        "paths": synthetic_velocities(60),
    }
    for name, item in items.items():
        library.save(item, name)
    return items


def test_explore_shows_dispersion_kernels_and_a_phase_velocity_map(page):
    page.goto("/?show=dispersion&field=phase_velocity&probe=9,49")
    expect(page.locator("#explore-map-title")).to_contain_text("Rayleigh phase velocity at 20 s")
    drawn(page, "explore-probe", "plot._fullData.some(trace => trace.name === 'Group')")
    expect(control(page, "slowness")).to_be_hidden()
    enter(control(page, "period"), "40")
    choose(page, control(page, "wave"), "Love")
    expect(page.locator("#explore-map-title")).to_contain_text("Love phase velocity at 40 s")
    choose(page, control(page, "show"), "Depth kernels")
    mapped = velocity_map(compute.open_model("epcrust"), 40, "love", np.array([9.0]), np.array([49.0])).item()
    shown = drawn(page, "explore-probe", "plot._fullLayout.legend.title.text.match(/c = ([\\d.]+)/)?.[1]")
    assert float(shown) == pytest.approx(mapped, abs=0.002)


def test_a_typed_source_gives_the_seismogram_of_the_python_call(page):
    page.goto("/surface-waves?records=&model=prem")
    for part, value in zip(FAULT_PARTS, (20, 38, 30, 10, 80, 5, 6), strict=True):
        enter(page.locator(f"#surface-{part}"), str(value))
    expect(page.locator("#surface-trace-title")).to_contain_text("Mw 6.0, 30 km deep")
    open_drawer(page, "Options")
    table = np.loadtxt(download(page, "seismogram.csv").decode().splitlines()[1:], delimiter=",")
    source = compute.surface.Source.of_fault(20, 38, 30, 10, 80, 5, 6)
    trace = compute.surface.synthetic_seismogram(
        compute.open_model("prem"), source, (-4.05, 39.88), periods=(25, 100)
    )[1]
    assert table[:, 1] == pytest.approx(1e6 * trace, abs=1e-4)
    enter(control(page, "at"), "20,38.5")
    expect(page.locator("#surface-trace")).to_contain_text("choose another")


def test_records_fits_coverage_and_profiles(page, stocked):
    page.goto("/surface-waves?model=result")
    event = stocked["waves"].dataset["event"].values[-1]
    expect(page.locator("#surface-trace-title")).to_contain_text("correlation")
    choose(page, control(page, "event"), event)
    expect(page.locator("#surface-trace-title")).to_contain_text(event)
    expect(page.locator("#surface-trace")).to_contain_text("Record (synthetic)")
    for tab, title, words in (
        ("Path fits", "fit", "constraints (synthetic)"),
        ("Coverage", "coverage", "60 paths, Rayleigh, 25 s"),
        ("Profiles", "profile-5", "Tornquist-Teisseyre 6"),
    ):
        page.get_by_text(tab, exact=True).click()
        expect(page.locator(f"#surface-{title}-title")).to_contain_text(words)
    page.locator("#surface-profile-3-title a").click()
    expect(page.locator("#explore-section-title")).to_contain_text("Vs anomaly along Tornquist-Teisseyre 4")
