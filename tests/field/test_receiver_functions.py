import json

import numpy as np
import obspy
import pytest

from compute import InputError, Profile, open_model, open_observations
from compute.converted import deconvolve_iterative, fit_station, hk_stack, invert, migrate, receiver_functions


@pytest.fixture(scope="module")
def folder(field_data):
    return field_data / "observations"


@pytest.mark.parametrize(
    ("name", "station", "count", "thickness", "vpvs"),
    [("zhu-hk-example", "KUL", 5, 31.0, 1.74), ("cps-snu-rf-dispersion", "SNU", 39, 29.6, 1.73)],
)
def test_hk_of_real_stations(folder, mohoscope, name, station, count, thickness, vpvs):
    code, output, _ = mohoscope("hk", folder / name, "--vp", 6.3, "--weights", "0.7,0.2,0.1", "--json")
    (found,) = json.loads(output)["stations"]
    assert (code, found["station"], found["count"]) == (0, station, count)
    assert found["thickness"] == pytest.approx(thickness, abs=0.5)
    assert found["vpvs"] == pytest.approx(vpvs, abs=0.02)


def test_the_hk_surface_is_that_of_zhu_s_own_program(folder):
    thickness, vpvs, negated = np.loadtxt(folder / "zhu-hk-example" / "zhu_example_out.xyz").T[:3]
    surface = hk_stack(open_observations(folder / "zhu-hk-example"))[0].surface
    ours = [
        float(surface.sel(thickness=h, vpvs=k, method="nearest"))
        for h, k in zip(thickness[::7], vpvs[::7], strict=True)
    ]
    assert np.corrcoef(ours, -negated[::7])[0, 1] > 0.95


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_fitting_snu_agrees_with_its_hk_stack(folder):
    fit = fit_station(open_observations(folder / "cps-snu-rf-dispersion"), "SNU", open_model("iasp91"))
    assert fit.values[0] == pytest.approx(29.6, abs=1.5)


@pytest.mark.filterwarnings("ignore:Sample spacing")
def test_deconvolving_lac_matches_ammon_s_result(folder):
    radial, vertical = (obspy.read(folder / "ammon-decon-test" / f"lac_sp.{end}")[0].data for end in "rz")
    reference = open_observations(folder / "ammon-decon-test" / "lac.i.eqr").dataset.radial.values[0]
    found = deconvolve_iterative(radial, vertical, dt=0.2, gauss=2.5, shift=5, iterations=100)
    assert np.corrcoef(found.rf, reference)[0, 1] > 0.97
    assert found.rf.max() == pytest.approx(reference.max(), rel=0.1)


def test_the_alpine_event_matches_the_published_traces(folder):
    records = open_observations(folder / "rfmpy-alps" / "data_sample" / "P_2015.047.23.06.28")
    ours = receiver_functions(records, band=(0.05, 1), gauss=4.44, quality="none").item.dataset
    published = open_observations(folder / "rfmpy-alps" / "RF" / "RF").dataset
    assert published.gauss.values == pytest.approx(4.44, rel=0.03)
    time, stations = np.arange(-5, 30, 0.05), published.station.values
    pairs = (
        each.radial.interp(time=time).assign_coords(trace=each.station.values).sel(trace=stations)
        for each in (ours, published)
    )
    assert len(stations) == 26
    assert np.median([np.corrcoef(one, other)[0, 1] for one, other in zip(*pairs, strict=True)]) >= 0.85


def test_a_header_that_misplaces_the_direct_p_is_caught(folder):
    path = folder / "rfmpy-alps" / "compare_rfs" / "RF_gh"
    with pytest.raises(InputError, match="--onset"):
        open_observations(path)
    assert (open_observations(path, onset=30).dataset.rejected == "").sum() > 35


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_qaidam_line_from_records_to_a_section_and_a_model(folder):
    made = receiver_functions(
        open_observations(folder / "qaidam-line-3c"), gauss=1.5, quality="weak", peak_time=3
    )
    start, line = open_model("litho1"), Profile(((91.38, 37.52), (92.2, 38.3), (94.68, 38.76)))
    section = migrate(made.item, start, line)
    assert 50 <= section.amplitude.mean("distance").sel(depth=slice(35, 90)).idxmax() <= 62

    quick = {"steps": 800, "rounds": 1}
    with pytest.warns(UserWarning, match="lower min_rays"):
        invert(made.item, start, **quick)
    # Eight events under deep sediments show no Moho at a node, so two starts may differ as they like.
    stations = made.item.dataset.longitude.values, made.item.dataset.latitude.values
    results = [
        invert(made.item, model, min_rays=3, moho=(15, 80), **quick)
        for model in (start, open_model("iasp91"))
    ]
    moho, error = ([each.item.sample(name, *stations) for each in results] for name in ("moho", "moho_error"))
    assert np.mean(np.abs(moho[0] - moho[1]) <= 1.645 * np.hypot(*error)) >= 0.8
    assert "no Moho above their noise" in " ".join(results[0].warnings)
