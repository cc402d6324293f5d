import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import compute
from compute import InputError, open_model
from compute.contracts import Observations
from compute.converted import fit_station, invert, synthetic_rf
from compute.converted.tomography import crust as at
from compute.converted.tomography import evidence, orogen
from compute.converted.tomography.crust import Crust
from compute.converted.tomography.filling import fill
from compute.converted.tomography.forward import Forward, layers_of
from compute.converted.tomography.mesh import NodeMesh
from compute.converted.tomography.node_searches import plan_tour
from compute.converted.tomography.settings import TomographySettings
from compute.converted.tomography.solution import Status
from compute.converted.tomography.station import fit_column
from compute.converted.tomography.unknowns import Unknowns
from compute.converted.traces import usable
from compute.earth.completion import brocher_density, brocher_vp
from compute.formats import write

QUICK = {"steps": 400, "later_steps": 160, "rounds": 2, "gauss": 1.5}
IASP91 = np.array([0, 0, 20, 35, 3.6, 5.8, 5.8, 6.5, 6.5, 8.04, 1.9, 3.36, 3.36, 3.75, 3.75, 4.47])


def over_column(station_over, column, **options):
    return station_over(*layers_of(column[None])[0].T, **options)


@pytest.mark.parametrize(("gauss", "window"), [(2.5, (-2, 30)), (0.8, (-2, 30)), (5, (2, 20))])
def test_the_inversion_s_synthetics_are_those_of_synthetic_rf(gauss, window):
    forward, column = Forward(gauss, window), IASP91 + np.eye(16)[at.SEDIMENT]
    time = forward.time
    sampling = {"gauss": gauss, "dt": time[1] - time[0], "npts": len(time), "shift": -time[0]}
    expected = synthetic_rf(*layers_of(column[None])[0].T, [0.05, 0.07], **sampling).mean(axis=0)[None]
    slowness = np.array([[0.05, 0.07]])
    assert forward.fit(column[None], slowness, expected) == pytest.approx(expected, abs=1e-3)
    assert forward.misfit(column[None], slowness, expected + 0.1) == pytest.approx([0.1], abs=1e-3)
    assert Forward(gauss, window, scaled=True).misfit(column[None], slowness, 1.4 * expected) < 1e-3


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("jump", [0.35, 0.0])
def test_the_thesis_s_five_parameter_test(station_over, jump, seed):
    """Section 5.2.2: one trace, from its start and within its bounds."""

    def column(moho, conrad, upper, lower, jump):
        vp = np.array([5.8, 6.15 - jump / 2, 6.15 + jump / 2, 6.5])
        return np.array([0, 0, conrad, moho, 3.6, *vp, 8.04, 1.9, *vp / [upper, upper, lower, lower], 4.47])

    truth = (35, 20, 1.73, 1.78, jump)
    bounds = {"moho": (29, 41), "conrad": (9, 21), "vpvs": (1.63, 1.83), "lower_vpvs": (1.73, 1.93)}
    traces = usable(over_column(station_over, column(*truth), count=1))
    fit = fit_column(
        traces,
        column(37, 15, 1.75, 1.80, 0),
        TomographySettings(data="", parameters=5, joint=False, seed=seed, **bounds),
    )
    assert fit.values[:2] == pytest.approx(truth[:2], abs=0.5)
    assert fit.values[2:4] == pytest.approx(truth[2:4], abs=0.01)


@pytest.mark.parametrize("count", [3, 4, 5, 6, 9, 10])
def test_every_set_of_unknowns_fits_a_crust_that_it_can_describe(station_over, count):
    unknowns = Unknowns(TomographySettings(data="", parameters=count))
    changes = {
        "moho": 4,
        "conrad": -3,
        "vpvs": 0.05,
        "upper_vpvs": 0.03,
        "vs_above_moho": 0.15,
        "vp_jump": -0.2,
    }
    truth = unknowns.read(IASP91) + [changes.get(name, 0) for name in unknowns.names]
    column = unknowns.apply(truth, IASP91)
    assert len(unknowns) == count
    assert unknowns.read(column) == pytest.approx(truth)
    fit = fit_station(over_column(station_over, column), "ONE", open_model("iasp91"), parameters=count)
    assert fit.misfit(fit.fitted) < 0.1 * fit.misfit(fit.initial)
    assert fit.column.interfaces["moho"] == pytest.approx(column[at.MOHO], abs=0.3 if count < 10 else 1.5)


def test_a_layer_of_sediments_is_found(station_over):
    vp = np.array([float(brocher_vp(np.array(1.6))), 5.8, 6.5, 8.04])
    data = station_over([2.5, 17.5, 18, 0], vp, [1.6, 5.8 / 1.75, 6.5 / 1.75, 4.47], brocher_density(vp))
    fit = fit_station(data, "ONE", open_model("iasp91"), sediments=True)
    assert fit.values == pytest.approx([38, 20, 1.75, 0.7, 2.5, 1.6], rel=0.03)


@pytest.mark.filterwarnings("ignore:.*sits at a bound")
def test_a_value_that_a_bound_stops_is_flagged(station_over):
    data = over_column(station_over, IASP91)
    fit = fit_station(data, "ONE", open_model("iasp91"), vpvs=(1.6, 1.7), vp_jump=(0.7, 0.7))
    assert list(fit.at_bound) == [0, 0, 1, 0]
    deeper = over_column(station_over, IASP91 + 1.5 * np.eye(16)[at.MOHO])
    held = fit_station(deeper, "ONE", open_model("iasp91"), moho_change=0.5)
    assert (held.values[0], held.at_bound[0]) == pytest.approx((35.5, 1), abs=0.01)


def test_filling_follows_the_three_cases_and_keeps_to_a_plate():
    crust = Crust(NodeMesh((0, 0), 25, (3, 5)), np.zeros((30, 16)), ("A", "B"), np.zeros((41, 81)))
    points, resolved = np.zeros((30, 1)), np.zeros(30, bool)
    points[[0, 5], 0], resolved[[0, 5]] = (40, 46), True
    values, filled = fill(crust, points, np.full((30, 1), 30.0), resolved)
    assert values[[0, 1, 6, 10, 2, 16], 0] == pytest.approx([40, 42, 44, 38, 30, 30])
    assert list(np.flatnonzero(filled)) == [1, 6, 10, 11]


def test_each_round_tours_every_node_in_its_own_order():
    positions = np.indices((6, 7)).reshape(2, -1).T * 25.0
    first, second = (plan_tour(positions, np.random.default_rng((0, number))) for number in (0, 1))
    assert sorted(first) == sorted(second) == list(range(42))
    assert (first != second).any()
    assert np.median(np.linalg.norm(np.diff(positions[first], axis=0), axis=1)) == 25


@pytest.fixture(scope="module")
def survey():
    return orogen.survey(orogen.true_crust(), layout=(5, 3), extent=(170, 90), count=1500)


@pytest.fixture(scope="module")
def result(survey):
    return invert(survey, orogen.start_model(), **QUICK)


def test_the_reported_misfit_is_that_of_the_delivered_model(result, survey):
    before, after = (
        compute.misfit(model, survey)[0].statistics()["rms"] for model in (orogen.start_model(), result.item)
    )
    assert result.summary["station_rms"] == pytest.approx(after) and after < 0.7 * before


def test_a_small_survey_recovers_the_root_and_the_step(result):
    found = orogen.recovery(result.item.dataset)
    assert found["moho_start_rms"] > 3
    assert found["moho_rms"] < 1
    assert found["vpvs_rms"] < 0.02
    assert found["moho_within_90_percent_interval"] >= 75
    places = orogen.true_crust().mesh.locate(np.zeros(2), np.array([-42.0, -48.0]))
    assert result.item.sample("moho", *places) == pytest.approx([52, 40], abs=1.5)
    assert result.item.synthetic
    assert result.summary["misfit_by_round"][-1] < result.summary["misfit_start"] / 2


def test_every_unknown_has_an_error_at_every_node_and_the_prior_s_where_not_resolved(result):
    dataset = result.item.dataset
    is_resolved = dataset.status.values == Status.RESOLVED
    unknowns = Unknowns(TomographySettings(data=""))
    for name, prior in zip(unknowns.names, unknowns.spread, strict=True):
        error = dataset[f"{name}_error"].values
        assert error[~is_resolved] == pytest.approx(prior)
        assert 0 < np.median(error[is_resolved]) < prior / 2


def test_a_result_keeps_its_evidence_in_a_file(result, tmp_path):
    write(result.item, tmp_path / "model.nc")
    dataset = evidence.of_model(open_model(tmp_path / "model.nc"))
    fit = evidence.node_fit(dataset, evidence.nearest_search(dataset, None))
    assert fit.misfit(fit.fitted) < fit.misfit(fit.initial) / 2
    assert fit.search.best[0] == pytest.approx(fit.values[0], abs=1.5)
    assert evidence.node_table(dataset).equals(result.tables["nodes"])


def test_the_seed_alone_decides_the_model(survey):
    def digest(executor=None, seed=0):
        small = {"region": (7.9, 9.1, 46.6, 47.6), "steps": 80, "later_steps": 40, "seed": seed}
        return invert(survey, open_model("epcrust"), executor=executor, **QUICK | small).item.digest

    spawn = multiprocessing.get_context("spawn")
    with (
        ThreadPoolExecutor(3) as threads,
        ProcessPoolExecutor(2, spawn) as processes,
    ):
        assert digest() == digest(threads) == digest(processes) != digest(seed=1)


def test_the_nodes_of_a_broken_station_are_rejected(survey):
    dataset = survey.dataset.copy(deep=True)
    broken = dataset.station.values == "SY.S011"
    dataset.radial.values[broken] = np.roll(dataset.radial.values[broken], 25, axis=1)
    found = invert(Observations(dataset), orogen.start_model(), **QUICK)
    nodes = found.tables["nodes"].query("Status == 'rejected'")
    assert len(nodes)
    assert np.abs(nodes["Longitude (°)"] - dataset.longitude.values[broken][0]).max() < 0.4
    assert orogen.recovery(found.item.dataset)["moho_rms"] < 1


@pytest.mark.filterwarnings("ignore:.*another Moho")
def test_without_the_joint_step_the_searches_alone_come_close(survey):
    found = orogen.recovery(invert(survey, orogen.start_model(), joint=False, **QUICK).item.dataset)
    assert found["moho_rms"] < found["moho_start_rms"] / 2


def test_settings_that_discard_most_traces_or_cut_the_start_are_warned_of(survey):
    with pytest.warns(UserWarning) as caught:
        invert(
            survey,
            orogen.start_model(),
            **QUICK | {"rounds": 1, "min_rays": 25, "moho": (15, 38), "vpvs": (1.6, 1.65)},
        )
    text = " ".join(str(warning.message) for warning in caught)
    for part in ("lower min_rays", "Vp/Vs sits at a bound", "was cut to them"):
        assert part in text


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"min_rays": 5000}, "lower min_rays"),
        ({"region": (0, 1, 0, 1)}, "outside the region"),
        ({"region": (9, 8, 46, 47)}, "not a box"),
        ({"window": (0, 80)}, "narrow the window"),
        ({"gauss": 5}, "set gauss to 2.5"),
        ({"moho": (60, 20)}, "the smaller first"),
        ({"parameters": 7}, "parameters"),
        ({"spacing": 2, "block": 1, "region": (0, 20, 40, 50)}, "wider spacing"),
    ],
)
def test_settings_that_cannot_work_say_why(survey, settings, message):
    with pytest.raises(InputError, match=message):
        invert(survey, open_model("iasp91"), **settings)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_start_far_from_the_truth_is_warned_of(survey):
    assert "choose a closer start" in " ".join(invert(survey, open_model("prem"), **QUICK).warnings)


def test_a_start_that_misses_the_stations_says_so(station_over):
    with pytest.raises(InputError, match="choose another start"):
        invert(over_column(station_over, IASP91, longitude=140.0), open_model("epcrust"))
