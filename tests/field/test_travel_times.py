import numpy as np
import pytest

import compute
from compute.contracts import Observations
from compute.contracts.study import Context
from compute.teleseismic import delay_map
from compute.teleseismic.crustal_model import study as crustal_model
from compute.teleseismic.tomography import study as tomography
from compute.traveltime.fields import from_point


@pytest.fixture(scope="module")
def folder(field_data):
    return field_data / "observations"


def test_alparray_p_picks_before_and_after_epcrust(folder):
    picks = compute.open_observations(folder / "alparray-teleseismic-picks/p_picks_small_dataset")
    (found,) = compute.misfit(compute.open_model("epcrust"), picks)
    assert found.statistics()["count"] == 3121
    assert np.std(found.observed) == pytest.approx(0.515, abs=0.005)
    assert np.std(found.predicted) == pytest.approx(0.36, abs=0.02)


def test_five_alparray_events_resolve_little_and_say_so(folder):
    picks = compute.open_observations(folder / "alparray-teleseismic-picks/p_picks_small_dataset")
    settings = tomography.TeleseismicSettings(data="picks", iterations=1)
    result = tomography.run(settings, Context(compute.open_model, lambda _: picks))
    assert (result.item.dataset.resolved.sel(depth=slice(360, 600)) >= 0.5).mean() < 0.05
    assert all(
        cause in " ".join(result.warnings) for cause in ("correlation of only 0.3", "cross too little")
    )


def test_a_cube_on_spadas_moho_delays_a_wave_by_a_second_at_the_root(field_data):
    spada = compute.open_model(field_data / "models/spada2013-moho/Spada_moho.dat")
    cube = crustal_model.run(crustal_model.CrustSettings(moho="spada"), Context(lambda _: spada, None)).item
    delay = delay_map(cube, (5, 14, 43.6, 48.8), phase="vertical")["delay"]
    moho = spada.sample("moho", delay.longitude.values, delay.latitude.values[:, None])
    foreland, root = np.nanmedian(delay.values[np.abs(moho - 30) < 1]), np.nanargmax(delay.values)
    assert moho.flat[root] > 50
    assert delay.values.flat[root] - foreland == pytest.approx(1, abs=0.1)
    in_iasp91 = 20 / 5.8 + 15 / 6.5 + 35 / 8.043
    assert foreland == pytest.approx(30 / 6.1 + 40 / 8.15 - in_iasp91, abs=0.03)


def test_tasmanias_residuals_fall_also_on_events_kept_out(folder):
    picks = compute.open_observations(folder / "fmtomo-tasmania/mkmodel", kind="teleseismic-picks")
    assert {"P", "PP", "PcP", "PKiKP", "ScP"} <= set(picks.dataset.phase.values)
    settings = tomography.TeleseismicSettings(data="picks", holdout=0.2, iterations=1)
    summary = tomography.run(settings, Context(compute.open_model, lambda _: picks)).summary
    assert summary["picks"] == 6520
    assert summary["rms_reduction_percent"] > 35
    assert summary["kept_out_rms_after_s"] < 0.8 * summary["kept_out_rms_before_s"]


def test_tasmanias_times_agree_with_fmtomos_own(folder):
    picks = compute.open_observations(folder / "fmtomo-tasmania/mkmodel/sourceswa.in")
    theirs = np.loadtxt(folder / "fmtomo-tasmania/rtimes.dat", usecols=4)[:3172]
    assert np.loadtxt(folder / "fmtomo-tasmania/otimes.dat", usecols=4, skiprows=1)[:3172] == pytest.approx(
        picks.dataset.travel_time.values, abs=1e-4
    )
    rows = (picks.dataset.shot.values == "4") & (theirs > 0)
    (found,) = compute.misfit(
        compute.open_model(folder / "fmtomo-tasmania/vgridsref.in"),
        Observations(picks.dataset.isel(point=rows)),
    )
    # They differ by 0.113 s. Ours are within a few ms of exact times, and FMTOMO marches on cells of 10 km.
    assert np.sqrt(np.mean((found.predicted - theirs[rows]) ** 2)) < 0.12


def test_a_real_marine_line_agrees_with_a_grid_of_25_m_and_with_its_water_waves(folder):
    model = compute.open_model(folder / "pyaobs-obs-picks/rayinvr/v.in")
    picks = compute.open_observations(folder / "pyaobs-obs-picks/rayinvr/tx.in", phases="1=1.1")
    (found,) = compute.misfit(model, picks)
    assert found.statistics()["count"] == 144 and found.statistics()["rms"] < 0.015

    section = model.section("vp", compute.Profile.parse("1,0 1.4,0"), depths=(0, 12), shape=(961, 1781))
    step = float(section.distance[1])
    floor = -float(section.topography[0])
    grid = from_point(1 / section.vp.values[:, None], (0.0125, step, step), (floor, 0, 0)).times[0, 0]
    same = picks.dataset.isel(point=[0] * 35).assign(shot_longitude=lambda data: 0 * data.error + 1)
    line = same.assign(longitude=("point", section.longitude.values[400::40]), phase=("point", ["Pg"] * 35))
    assert compute.misfit(model, Observations(line))[0].predicted == pytest.approx(grid[400::40], abs=0.01)


@pytest.mark.parametrize(
    ("picks", "count", "model"),
    [("rayinvr/tx.in", 637, "rayinvr/v.in"), ("tomo2d/test/tx_st50-65.in", 22712, "tomo2d/test/vpfd41.in")],
)
def test_the_rayinvr_files_open(folder, picks, count, model):
    assert compute.open_observations(folder / "pyaobs-obs-picks" / picks).dataset.sizes["point"] == count
    assert compute.open_model(folder / "pyaobs-obs-picks" / model).sample("vp", 2, 0, 0.01) == pytest.approx(
        1.5
    )
