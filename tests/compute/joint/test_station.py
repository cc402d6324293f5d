from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import fft, special, stats

import compute
from benchmarks import station_synthetic as synthetic
from compute import InputError, studies
from compute.contracts import Observations
from compute.contracts.study import Context
from compute.converted import traces as rf
from compute.converted.synthetic import interpreted_rf
from compute.earth.gridded import GriddedField, gridded_model
from compute.formats import write
from compute.joint.station import _chain, curves, sampling, stored
from compute.joint.station import problem as at
from compute.joint.station._rock import layers_of
from compute.joint.station.moho import Columns, mohos_of, peaks_of
from compute.joint.station.settings import StationSettings
from compute.joint.station.stacks import no_traces, stacks_of
from compute.surface import phase_velocity

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SETTINGS = StationSettings(data="given")
BOUNDS = sampling.bounds_of(SETTINGS)
KNOWN = synthetic.crust(7)  # with a slow zone
QUICK = {"iterations": 1, "slowness_step": 0.1, "gauss": 1.5, "window": (-1, 25)}


def all_curves():
    parts = [
        synthetic.dispersion(KNOWN, 0, wave, group).dataset.isel(point=slice(None, None, 3))
        for wave in ("rayleigh", "love")
        for group in (False, True)
    ]
    return curves.curves_at(Observations(xr.concat(parts, "point")), 9, 46, (1, 100))


@pytest.fixture(scope="module")
def walked():
    """A problem, and the states of hot chains, which are of all shapes."""
    stacks = stacks_of(synthetic.receiver_functions(KNOWN, 0).dataset, SETTINGS)
    problem = sampling.Problem("A", BOUNDS, stacks.for_chains(), curves.for_chains(all_curves()))
    chains = sampling._first_states(problem, np.random.default_rng(0))
    kept = np.empty(40, at.CHAIN)
    dice = np.random.default_rng(1).random((4000, len(chains), _chain.DICE))
    _chain.advance(chains, np.array([0.05, 0.04, 0.03]), *problem[1:], dice, kept)
    layers = layers_of(kept[list(at.SAMPLE_FIELDS)].astype(at.SAMPLE), BOUNDS.most)
    return stacks, problem, kept, [rows[:count] for rows, count in zip(layers, kept["count"], strict=True)]


@pytest.fixture(scope="module")
def result():
    data = {
        "data": synthetic.receiver_functions(KNOWN, 0, elevation=1.5),
        "dispersion": synthetic.dispersion(KNOWN, 0),
    }
    return studies.run("station", **data, **QUICK)


def test_without_data_the_chains_return_the_prior():
    settings = StationSettings(data="given", iterations=3_000_000, layers=(1, 8))
    bounds = sampling.bounds_of(settings)
    problem = sampling.Problem("A", bounds, no_traces(), curves.for_chains(curves.no_curves()))
    samples = sampling.sample(problem, settings, Context.idle()).samples.ravel()
    columns = sampling.columns_of(samples, bounds)
    assert np.bincount(columns.counts)[1:] / len(samples) == pytest.approx(1 / 8, abs=0.02)
    middles = (columns.top[:, 1:] + columns.top[:, :-1]) / 2
    slowest = np.interp(middles, [0, 10], [0.5, 2.8])
    half_space = columns.vs[np.arange(len(samples)), columns.counts - 1]
    shares = {
        "depths": columns.top[:, 1:] / 100,
        "Vs": (columns.vs[:, :-1] - slowest) / (5 - slowest),
        "the half-space's Vs": 0.9 * stats.norm.cdf(half_space, 4.45, 0.15)
        + np.interp(half_space, [2.8, 4.45], [0, 0.1]),
        "Vp/Vs": (samples["vpvs"] - 1.55) / 0.45,
        "fading": samples["fading"] / 0.04,
        "noise": samples["noise"][:, : at.FIRST_CURVE],
    }
    for name, values in shares.items():
        assert stats.kstest(values[np.isfinite(values)], "uniform").statistic < 0.03, name


def test_what_a_chain_carries_along_is_what_its_state_gives_afresh(walked):
    _, problem, kept, _ = walked
    fresh = kept.copy()
    fresh["roots"] = 0
    _chain.evaluate(fresh, *problem[1:])
    assert fresh["rf_fit"] == pytest.approx(kept["rf_fit"], abs=1e-6)
    assert fresh["log_prior"] == pytest.approx(kept["log_prior"], abs=1e-6)
    assert fresh["curve_fit"] == pytest.approx(kept["curve_fit"], abs=0.3)


def test_the_quick_roots_are_those_of_the_full_solver(walked):
    _, _, kept, columns = walked
    table = all_curves()
    for state, layers in zip(kept, columns, strict=True):
        for (wave, group), rows in table.groupby(["wave", "group"]):
            higher, lower = (phase_velocity(*layers.T, rows.period / f, wave=wave)[0] for f in (1.001, 0.999))
            exact = 0.002 / (1.001 / higher - 0.999 / lower) if group else (higher + lower) / 2
            assert state["velocity"][rows.index] == pytest.approx(exact, abs=0.01 if group else 1e-3)


def test_the_stacks_likelihood_is_a_multivariate_normal_with_noise_correlated_in_time(walked):
    stacks, problem, kept, columns = walked
    time = np.arange(-1, 30, 0.4)
    cosines = fft.dct(np.eye(len(time)), norm="ortho", axis=0)
    observed = stacks.at(time)
    shares = problem.traces.shares
    found = []
    for state, layers in zip(kept[::8], columns[::8], strict=True):
        _, redness, white, shared = state["noise"][:4]
        power = problem.traces.band / (1 + (2 * redness**2 * problem.traces.omega) ** 2) + 0.01 * 100**white
        in_time = cosines.T @ np.diag(power / power.mean() * at.rf_noise(state) ** 2) @ cosines
        between = 0.95 * shared + (1 - 0.95 * shared) * np.diag(1 / shares)
        lag = state["fading"] / (2 * 2.5**2)  # The fading comes before the Gaussian.
        predicted = interpreted_rf(
            *layers.T, stacks.slowness, gauss=2.5, dt=0.4, npts=len(time), shift=1 + lag
        )
        predicted *= np.exp(-state["fading"] * (time - lag / 2))
        covariances = np.kron(between, in_time) + np.multiply.outer(
            [0.1**2, 0.5**2], np.outer(predicted, predicted)
        )
        either = [
            stats.multivariate_normal(predicted.ravel(), each).logpdf(observed.ravel())
            for each in covariances
        ]
        found.append(special.logsumexp(either, b=[0.95, 0.05]))
    assert np.diff(kept["rf_fit"][::8]) == pytest.approx(np.diff(found), abs=1e-3)
    assert in_time[30, 31] > 0.1 * in_time[30, 30]


def test_the_deep_mantle_s_effect_lets_flat_layers_stand_for_a_spherical_earth():
    known = KNOWN._replace(
        layers=np.vstack([KNOWN.layers[:-1], [0, 8.04, 4.47, 3.32]])
    )  # over iasp91's mantle
    for wave, group in (("rayleigh", False), ("love", True)):
        table = curves.curves_at(synthetic.dispersion(known, 0, wave, group), 9, 46, (1, 100))
        noise = synthetic.curve_noise(0)
        higher, lower = (
            phase_velocity(*known.layers.T, table.period / f, wave=wave)[0] for f in (1.001, 0.999)
        )
        flat = 0.002 / (1.001 / higher - 0.999 / lower) if group else higher
        assert curves.for_chains(table).observed - noise == pytest.approx(flat, abs=0.015)


def test_a_crust_with_a_slow_zone_is_found_and_its_data_lie_in_the_band(result):
    (found,) = result.summary["stations"]
    assert found["moho_low"] < KNOWN.moho - 1.5 < found["moho_high"] < found["moho_low"] + 4
    assert found["thickness"] - found["moho"] == pytest.approx(1.5)
    assert result.item.synthetic and result.extras["posterior"].synthetic
    station = stored.station_in(result.extras["posterior"], None)
    tops = np.cumsum(KNOWN.layers[:, 0]) - KNOWN.layers[:, 0]
    middles = tops + np.maximum(KNOWN.layers[:, 0], 4) / 2
    median = station.profile.sel(quantile=0.5).interp(below_station=middles)
    assert median.values == pytest.approx(KNOWN.layers[:, 2], abs=0.15)
    for name in ("radial", "velocity"):
        low, _, high = np.moveaxis(station[f"{name}_band"].values, -1, 0)
        values = station[name].values
        assert ((low < values) & (values < high))[np.isfinite(values)].mean() > 0.75


def test_the_points_go_to_the_scoreboard_and_to_joint_and_the_samples_to_netcdf(result, tmp_path):
    write(result.item, tmp_path / "moho.nc")
    write(result.extras["posterior"], tmp_path / "samples.nc")
    moho = result.summary["stations"][0]["moho"]
    residuals = compute.misfit(compute.open_model("iasp91"), compute.open_observations(tmp_path / "moho.nc"))[
        0
    ]
    assert residuals.values == pytest.approx([moho - 35]) and 0.1 < residuals.error[0] < 1.5
    joint = studies.run("joint", moho_points=str(tmp_path / "moho.nc"), start="iasp91", holdout=0).item
    assert joint.sample("moho", 9, 46) > 36
    samples = stored.station_in(compute.open_observations(tmp_path / "samples.nc"), "SY.ONE")
    assert np.nanmedian(mohos_of(stored.columns_in(samples))) - 1.5 == pytest.approx(moho, abs=0.1)


def test_workers_and_other_stations_do_not_change_a_station_s_result():
    one, other = (
        synthetic.receiver_functions(KNOWN, n, name, longitude=9.0 + n) for n, name in enumerate("AB")
    )
    quick = QUICK | {"gauss": 0.8}
    with ThreadPoolExecutor(2) as executor:
        alone = studies.run("station", data=one, executor=executor, **quick)
    array = studies.run("station", data=rf.pooled([one, other]), **quick)
    for name in ("moho", "moho_low", "r_hat"):
        assert array.summary["stations"][0][name] == pytest.approx(
            alone.summary["stations"][0][name], rel=1e-9
        )
    assert array.summary["iterations"] == 2 * alone.summary["iterations"]


def test_real_traces_alone_give_the_moho_of_h_kappa_and_their_own_direct_p():
    result = studies.run("station", data="snu-rf", iterations=1)
    (found,) = result.summary["stations"]
    assert found["moho_low"] < 29.5 < found["moho_high"] < found["moho_low"] + 6
    at_p = stored.station_in(result.extras["posterior"], None).sel(time=0, quantile=0.5)
    assert at_p.radial_band.item() == pytest.approx(at_p.radial.item(), rel=0.1)


def test_traces_of_the_wrong_size_are_reported_and_do_not_move_the_moho():
    known = synthetic.crust(0)
    traces = synthetic.receiver_functions(known, 0).dataset
    halved = Observations(traces.assign(radial=traces.radial / 2))
    result = studies.run("station", data=halved, iterations=1, gauss=1.5)
    assert result.summary["moho_km"][0] < known.moho < result.summary["moho_km"][2]
    assert any("times as large as the samples predict" in each for each in result.warnings)


def test_traces_that_hold_no_conversion_give_no_moho():
    uniform = synthetic.Crust("none", 0, np.array([[0, 6.3, 3.6, 2.8]]))
    result = studies.run("station", data=synthetic.receiver_functions(uniform, 0), **QUICK)
    assert np.isnan(result.item.dataset.moho).all()
    assert any("No Moho stands out" in sentence for sentence in result.warnings)


@pytest.mark.parametrize(
    ("bases", "vs", "moho"),
    [
        ([3, 15, 35], [1.5, 3.3, 3.9, 4.4], 35),  # not the basement, nor a strong Conrad
        ([12, 20, 40], [3.6, 2.9, 3.8, 4.3], 40),  # not the base of a slow zone
        ([30, 70], [3.6, 4.4, 4.9], 30),  # not a step within the mantle
        ([20, 20.5, 45], [3.5, 4.6, 3.6, 4.5], 45),  # not a thin sill
        ([30], [3.6, 3.8], np.nan),
    ],
)
def test_the_moho_of_a_sample(bases, vs, moho):
    vs = np.array([[*vs, np.nan]])
    columns = Columns(np.array([[0, *bases, np.nan]]), vs, vs, vs)
    assert mohos_of(columns) == pytest.approx([moho], nan_ok=True)


@given(st.floats(15, 60), st.floats(0.2, 2), st.floats(0.2, 0.5), st.integers(0, 99))
def test_one_peak_two_or_none_are_told_apart(depth, spread, share, seed):
    random = np.random.default_rng(seed)
    one = random.normal(depth, spread, 2000)
    assert [round(peak[0] - depth) in (-1, 0, 1) for peak in peaks_of(one)] == [True]
    two = one + 14 * (random.random(2000) < share)
    assert sorted(peak[1] for peak in peaks_of(two)) == pytest.approx([share, 1 - share], abs=0.05)
    assert peaks_of(np.where(random.random(2000) < 0.5, one, np.nan)) == []
    assert peaks_of(random.uniform(10, 100, 2000)) == []


def test_an_event_at_two_gaussians_counts_once():
    stacks = stacks_of(compute.open_observations("snu-rf").dataset, SETTINGS)
    assert (stacks.gauss, stacks.counts.sum(), stacks.left_out) == (2.5, 17, 5)


def test_a_long_curve_is_binned_without_bias():
    period = np.geomspace(8, 90, 185)
    short = synthetic.dispersion(KNOWN, 0).dataset.isel(point=np.zeros(185, int))
    long = short.assign(period=("point", period), velocity=("point", 3 + np.log(period) / 4))
    table = curves.curves_at(Observations(long), 9.2, 46.1, (1, 100))
    assert len(table) == 20 and table.velocity.values == pytest.approx(3 + np.log(table.period) / 4)
    assert not len(curves.curves_at(Observations(long), 11, 46, (1, 100)))


def test_maps_of_phase_velocity_are_read_at_the_station_where_paths_cross():
    axes = {"latitude": np.array([45.0, 47]), "longitude": np.array([8.0, 10])}
    maps = {
        "love_12p5s_velocity": [[3.4, 3.6]] * 2,
        "love_12p5s_coverage": [[5, 5]] * 2,
        "love_30s_velocity": [[4, 4]] * 2,
        "love_30s_coverage": [[0, 0]] * 2,
    }
    fields = {name: GriddedField(np.array(values, float), name) for name, values in maps.items()}
    table = curves.curves_at(gridded_model(axes, fields, mode=0), 9, 46, (1, 100))
    assert table[["wave", "period", "velocity"]].values.tolist() == [
        ["love", pytest.approx(12.5), pytest.approx(3.5)]
    ]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"dispersion": "epcrust"}, "holds no measured dispersion"),
        ({"dispersion": synthetic.dispersion(KNOWN, 0)}, "within 50 km of a station"),
        ({"dispersion": "egm2008"}, "holds gravity"),
        ({"station": "XYZ"}, "choose among SNU"),
        ({"layers": (5, 2)}, "the smaller first"),
        ({"window": (2, 30)}, "window needs"),
    ],
)
def test_settings_that_cannot_work_say_why(settings, message):
    with pytest.raises(InputError, match=message):
        studies.run("station", data="snu-rf", **settings)
