from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import compute
from compute import InputError, formats, studies
from compute.contracts.study import Context
from compute.earth import catalogue
from compute.earth.geodesy import Region
from compute.surface import Source, basis, records, synthetic_europe, synthetic_seismogram
from compute.surface.crustal_correction import corrected_for_crust
from compute.surface.equal_area import EqualAreaCells
from compute.surface.layers import average, local_velocities
from compute.surface.phase_tomography.demo import VELOCITY_NOISE, synthetic_velocities
from compute.surface.synthetics import mode_sum
from compute.surface.waveform_tomography.demo import demo as waveform_demo
from compute.surface.waveform_tomography.fitting import fit_path
from compute.surface.windows import Bands, choose_windows, lag_of, observed_spectrum

IASP91, EPCRUST = compute.open_model("iasp91"), compute.open_model("epcrust")
SOURCE, STATION = Source.of_fault(26, 36, 60, 30, 50, 70, 6, name="Test"), (2.0, 58.0)


def changed(anomaly):
    """iasp91 with these per cent on the depth functions."""
    depth = np.array([0, 35, 35, 80, 140, 200, 300, 410, 410, 660, 660, 2900.0])
    dvs = basis.depth_functions(depth - 1e-6 * np.r_[np.diff(depth) == 0, 0], 35) @ anomaly
    return compute.Model(xr.Dataset({"dvs": ("depth", dvs), "dvp": ("depth", 0 * dvs)}, {"depth": depth}))


def record_in(model, source=SOURCE, station=STATION):
    time, trace = synthetic_seismogram(model, source, station, periods=(16, 250))
    return records.Record(source, "STA", *station, time[0], 2.0, trace)


@pytest.fixture(scope="module")
def velocities():
    return synthetic_velocities(150)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.floats(0, 360), st.floats(0, 90), st.floats(-180, 180))
def test_a_fault_has_the_tensor_of_aki_and_richards_box_4_4(strike, dip, rake):
    sin, cos, (f, d, r) = np.sin, np.cos, np.radians([strike, dip, rake])
    expected = [
        sin(2 * d) * sin(r),
        -sin(d) * cos(r) * sin(2 * f) - sin(2 * d) * sin(r) * sin(f) ** 2,
        sin(d) * cos(r) * sin(2 * f) - sin(2 * d) * sin(r) * cos(f) ** 2,
        -cos(d) * cos(r) * cos(f) - cos(2 * d) * sin(r) * sin(f),
        cos(d) * cos(r) * sin(f) - cos(2 * d) * sin(r) * cos(f),
        -sin(d) * cos(r) * cos(2 * f) - sin(2 * d) * sin(r) * sin(2 * f) / 2,
    ]
    source = Source.of_fault(0, 0, 10, strike, dip, rake, 6)
    assert np.array(source.tensor) / 10**18.1 == pytest.approx(expected, abs=1e-9)
    assert source.magnitude == pytest.approx(6)


def test_turning_the_fault_and_the_station_together_changes_nothing():
    def spectrum(strike, station):
        return mode_sum(
            IASP91, Source.of_fault(0, 0, 30, strike, 60, 40, 6), station, geographic=False
        ).spectrum()

    north, east = spectrum(20, (0, 20)), spectrum(110, (20, 0))
    assert np.abs(north - east).max() < 1e-6 * np.abs(north).max()


def test_s_arrives_when_the_tables_say_and_nothing_long_before():
    total = mode_sum(IASP91, replace(SOURCE, longitude=0, latitude=0, depth=0.1), (40, 0))
    assert total.onset == pytest.approx(824.9, abs=3)  # iasp91 at 40°
    trace = np.abs(total.trace(total.spectrum(), 0.01, 0.04))
    assert trace[total.time < 700].max() < 0.03 * trace.max()


def test_the_receivers_structure_changes_the_size_and_not_the_time():
    own, other = (
        synthetic_seismogram(IASP91, SOURCE, (10.8, 44.8), receiver_model=m)[1] for m in (None, EPCRUST)
    )
    assert abs(lag_of(own, other)[0]) < 0.5 and 1.01 < other.std() / own.std() < 1.5


def test_a_path_average_keeps_the_moho_sharp():
    longitude, latitude = np.linspace(5, 30, 20), np.linspace(44, 58, 20)
    structure, covered = average(EPCRUST, longitude, latitude)
    assert covered == 1 and structure.moho == pytest.approx(
        EPCRUST.sample("moho", longitude, latitude).mean()
    )
    assert np.diff(structure.layers[:, 2])[np.abs(structure.tops[1:] - structure.moho).argmin()] > 0.4


def test_one_path_gives_constraints_that_the_truth_obeys():
    truth = np.array([1, -2, -3, -3, -1, 0, 1, 0, 0, 0.0])
    record, total = record_in(changed(truth)), mode_sum(IASP91, SOURCE, STATION)
    windows, observed = choose_windows(total, record, Bands()), observed_spectrum(total, record)
    fit = fit_path(total, observed, windows)
    assert [window.name for window in windows] == ["Rayleigh", "S"] and fit.misfit < 0.1
    assert len(fit.values) >= 4 and fit.errors[0] < 0.3
    assert (np.abs(fit.directions @ truth - fit.values) < 2 * fit.errors).all()
    assert fit_path(total, observed, windows, 4 * fit.margin).errors[0] == pytest.approx(2 * fit.errors[0])


def test_a_late_record_has_a_positive_residual():
    record = record_in(IASP91)
    found = compute.misfit(IASP91, records.pack([replace(record, start=record.start + 3.5)]))
    assert [each.values[0] for each in found] == pytest.approx([3.5, 3.5], abs=0.3)


def test_failed_records_are_listed_and_left_out(tmp_path, velocities):
    good = record_in(changed(np.array([0, 2, 2, 2, 1, 0, 0, 0, 0, 0.0])))
    noise = replace(good, station="NOISE", samples=np.random.default_rng(0).normal(size=len(good.samples)))
    short = replace(good, station="SHORT", samples=good.samples[:300])
    with pytest.warns(UserWarning, match="is left out"):
        result = studies.run(
            "waveform",
            data=records.pack([good, noise, short]),
            cell=3,
            largest_misfit=0.1,
            phase_velocities=velocities,
            crust="epcrust",
        )
    paths = result.tables["paths"].set_index("Station")
    assert paths["Constraints"].astype(bool).tolist() == [True, False, False]
    assert (
        "misfit" in paths["Left out because"]["NOISE"]
        and "does not run" in paths["Left out because"]["SHORT"]
    )
    assert result.summary["phase_velocities"] == 450 and result.item.sample("dvs", 30, 56, 120) > 1
    formats.write(result.extras["fits"].dataset, tmp_path / "fits.nc")
    assert compute.open_observations(tmp_path / "fits.nc").dataset["traces"].shape[:3] == (3, 2, 4)
    with pytest.raises(InputError, match="No record"):
        studies.run("waveform", data=records.pack([short]))


def test_a_few_noisy_waveforms_find_more_than_the_craton():
    result = waveform_demo(Context(catalogue.model, None), 24)
    summary = result.summary
    assert summary["cells"] == pytest.approx(14_500, abs=50) and result.item.synthetic
    assert summary["individual_misfit"] < summary["final_misfit"] < summary["initial_misfit"] / 2
    assert summary["correlation_80_km"] > summary["plane_correlation_80_km"] + 0.1
    assert summary["detail_correlation_80_km"] > 0.3  # The craton's outline and any plane have none.
    assert result.tables["time misfits"]["Share (%)"].sum() == pytest.approx(100)

    paths = result.tables["paths"]
    found = compute.misfit(result.item, records.pack(records.unpack(result.extras["data"])[:4]))
    for wave, each in zip(("Rayleigh", "S"), found, strict=True):
        delays = paths[f"{wave} delay (s)"]
        assert each.values == pytest.approx(delays[:4].to_numpy(), nan_ok=True)
        assert summary[f"{wave.lower()}_delay_rms_s"] == pytest.approx(np.sqrt((delays**2).mean()))
    assert len(set(synthetic_europe.pairs(np.random.default_rng(0), 217))) == 217


def test_cells_have_one_area_and_share_out_each_path():
    cells = EqualAreaCells(Region(160, 210, 30, 70), 1)
    counts = np.unique(cells.centres[1], return_counts=True)[1]
    assert 50 * np.cos(np.radians(cells.rows)) / counts == pytest.approx(1, abs=0.03)
    shares = cells.shares(np.array([[-170.2, 40, -170.2, 50], [100, 0, 175, 45]]))
    assert shares.sum(axis=1) == pytest.approx(1) and shares[[0]].data == pytest.approx(0.1, abs=0.015)
    assert cells.centres[0][shares[[0]].indices] == pytest.approx(189.8, abs=1)


def test_a_crustal_start_is_given_back_when_the_data_ask_for_no_change(velocities):
    predicted = compute.misfit(EPCRUST, velocities)[0].predicted
    data = compute.contracts.Observations(velocities.dataset.assign(velocity=("point", predicted)))
    model = studies.run("phase-velocity", data=data, solve_for="vs", start="epcrust").item
    assert np.abs(model.dataset["dvs"]).max() < 1e-3
    assert compute.misfit(model, data)[0].statistics()["rms"] < 0.02


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("share", "warning"), [(0.6, "misfitted by over"), (0.85, "more than rock allows")])
def test_velocities_that_no_rock_gives_are_warned_of_and_store_none_that_is_impossible(
    velocities, share, warning
):
    slow = compute.contracts.Observations(
        velocities.dataset.assign(velocity=share * velocities.dataset.velocity)
    )
    with pytest.warns(UserWarning, match=warning):
        result = studies.run("phase-velocity", data=slow, solve_for="vs", cell=4)
    vs = result.item.dataset.vs.sel(depth=slice(15, None))
    assert 2.4 < vs.min() < vs.max() < 5.2
    assert result.summary["rms_after_km_s"] == pytest.approx(
        compute.misfit(result.item, slow)[0].statistics()["rms"]
    )


@pytest.mark.parametrize("solve_for", ["maps", "vs"])
def test_the_result_predicts_its_data_as_the_study_says(velocities, solve_for):
    result = studies.run("phase-velocity", data=velocities, solve_for=solve_for, cell=2)
    scored = compute.misfit(result.item, velocities)[0].statistics()
    assert (
        scored["rms"] == pytest.approx(result.summary["rms_after_km_s"], abs=1e-6) and scored["skipped"] == 0
    )
    assert scored["rms"] < 1.2 * VELOCITY_NOISE < result.summary["rms_before_km_s"]
    for _, curve in result.tables["damping curve"].groupby("Cell"):
        assert (
            curve["χ² of noise"].is_monotonic_increasing
            and curve["Spike recovered (%)"].is_monotonic_decreasing
        )


def test_the_crustal_correction_keeps_the_mean_or_the_phase_velocities(velocities):
    model = studies.run("phase-velocity", data=velocities, solve_for="vs", cell=3).item
    east, north = (
        model.dataset[name].sel({name: at}, method="nearest").item()
        for name, at in (("longitude", 24), ("latitude", 52))
    )
    kept, adjusted = (corrected_for_crust(model, EPCRUST, 90, periods) for periods in ((), (25, 50, 80)))
    depth = np.arange(0.05, 90, 0.1)
    assert kept.sample("moho", east, north) == pytest.approx(EPCRUST.sample("moho", east, north), abs=0.01)
    assert kept.sample("vs", east, north, depth).mean() == pytest.approx(
        model.sample("vs", east, north, depth).mean(), abs=0.01
    )
    assert kept.sample("vs", east, north, 120) == pytest.approx(
        model.sample("vs", east, north, 120), abs=1e-3
    )
    before, *after = (
        local_velocities(m, np.array([east]), np.array([north]), [25, 50, 80])[0]
        for m in (model, kept, adjusted)
    )
    assert np.linalg.norm(after[1] - before) < np.linalg.norm(after[0] - before)


@pytest.mark.parametrize(
    ("given_settings", "words"),
    [
        ({"periods": [20]}, "choose among 25, 50, 80"),
        ({"wave": "love"}, "another wave"),
        ({"crust": "epcrust"}, "solve_for"),
        ({"region": [100, 110, 0, 5]}, "widen"),
        ({"cell": 0.01}, "larger cell"),
    ],
)
def test_settings_that_cannot_work_say_what_would(velocities, given_settings, words):
    with pytest.raises(InputError, match=words):
        studies.run("phase-velocity", data=velocities, **given_settings)
