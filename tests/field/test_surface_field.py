"""Surface waves against other programs' output, and on real data."""

import re
from dataclasses import replace

import numpy as np
import obspy
import pandas as pd
import pytest
import xarray as xr

import compute
from compute import studies
from compute.surface import Source, find_modes, records
from compute.surface.synthetics import mode_sum
from compute.surface.windows import Window, observed_spectrum


@pytest.fixture
def observations(field_data):
    return field_data / "observations"


def test_velocities_shapes_and_kernels_are_those_of_sregn96(observations):
    text = (observations / "cps-mineos-benchmarks/EMPIRICAL_GREEN/FIG.SW/SRDER.TXT").read_text()
    head, *blocks = text.split("RAYLEIGH WAVE")
    layers = np.loadtxt(head.strip().splitlines()[2:])[:, 1:5].T
    worst = np.zeros(4)
    for block in blocks:
        lines = block.strip().splitlines()
        mode = int(lines[0].split()[-1])
        period, phase, group = map(float, re.findall(r"=\s*(\S+)", lines[1]))
        # The table's c is softened by attenuation, from 1 s; its gamma undoes that.
        phase += np.log(period) * period * phase**2 * float(re.findall(r"=\s*(\S+)", lines[2])[1]) / np.pi**2
        table = np.loadtxt([re.sub(r"(\d)-(\d{3})", r"\1E-\2", line) for line in lines[4:]])
        found = find_modes(*layers, period, modes=mode + 1)
        velocity = found.phase_velocity[mode, 0]
        kernels = (
            np.array([found.vp_kernel, found.vs_kernel, found.density_kernel])[:, mode, 0]
            * velocity
            / layers[1:]
        )
        shape = found.displacement[mode, 0] / found.displacement[mode, 0, 0, 1] * [-1, 1]
        gaps = (
            abs(velocity - phase),
            abs(found.group_velocity[mode, 0] - group),
            np.abs(kernels.T - table[:, 6:]).max() / np.abs(table[:, 6:]).max(),
            np.abs(shape - table[:, [1, 3]]).max() / np.abs(shape).max(),
        )
        worst = np.maximum(worst, gaps)
    print(len(blocks), "modes; worst c, U, kernel, shape:", worst)
    assert len(blocks) == 288
    assert (worst < [0.001, 0.005, 0.01, 0.01]).all()  # The table has four digits of c and three of the rest.


@pytest.mark.parametrize(("wave", "sort"), [("R", "C"), ("R", "U"), ("L", "C"), ("L", "U")])
def test_a_sphere_is_nearer_to_mineos_than_surf96_is(observations, wave, sort):
    folder = observations / "cps-mineos-benchmarks/SPHERICITY/Dispersion"
    *layers, qp, qs = np.loadtxt(folder / "nntak135sph.mod", skiprows=12)[:, :6].T
    layers[2][-1], qs[-1] = 0, np.inf  # the core
    names = ["wave", "sort", "mode", "period", "mineos", "surf96", "sigma"]
    table = pd.read_csv(folder / "17.txt", sep=r"\s+", skiprows=1, names=names).query(
        "wave == @wave and sort == @sort"
    )
    options = {"wave": {"R": "rayleigh", "L": "love"}[wave], "spherical": True, "qp": qp, "qs": qs}
    found = find_modes(*layers, table["period"], modes=4, **options)
    ours = (found.phase_velocity if sort == "C" else found.group_velocity)[
        table["mode"], np.arange(len(table))
    ]
    own, peer = (100 * np.abs(np.asarray(values / table["mineos"]) - 1) for values in (ours, table["surf96"]))
    for name, gap in (("own", own), ("surf96", peer)):
        print(
            wave, sort, name, f"median {np.median(gap):.2f}%, mean {gap.mean():.2f}%, worst {gap.max():.2f}%"
        )
    assert np.median(own) <= np.median(peer) and own.mean() <= peer.mean() and own.max() <= peer.max()


def felt_by_rayleigh_waves(path):
    """The isotropic stand-in for a transversely isotropic Mineos deck: Vsv and Vph."""
    radius, density, _, vs, _, _, vp, *_ = np.loadtxt(path, skiprows=3)[::-1].T / 1000
    variables = {"vp": ("depth", vp), "vs": ("depth", vs), "density": ("depth", density), "moho": 24.4}
    return compute.Model(xr.Dataset(variables, {"depth": 6371 - radius}))


def against_axisem(folder, model):
    stream = obspy.read(folder / "axisem.mseed")
    source, scores = Source(0, 89.9999, 100, (0, 0, 0, 1e20, 0, 0)), []
    for station, _, north, east, *_ in map(str.split, (folder / "STATIONS").read_text().splitlines()):
        if float(north) < 29:
            continue
        trace, place = stream.select(station=station, channel="Z")[0], (float(east), float(north))
        record = records.Record(
            source, station, *place, trace.stats.starttime.timestamp, trace.stats.delta, trace.data
        )
        total = mode_sum(model, source, place, anelastic=False, geographic=False)
        window = Window("", total.onset - 20, min(total.distance / 3.2 + 70, 1750), 0.005, 0.02)
        impulse = total.spectrum() * 2j * np.pi * total.frequency  # Its moment is a Dirac pulse.
        # The farthest records end within the Rayleigh wave, so the synthetic is cut off alike.
        same = replace(
            record,
            start=total.time[0],
            dt=2.0,
            samples=total.trace(impulse, 0.003, 0.06)[total.time <= record.time[-1]],
        )
        theirs, ours = window.cut(
            total, np.array([observed_spectrum(total, each) for each in (record, same)])
        )
        scores.append((np.corrcoef(theirs, ours)[0, 1], ours.std() / theirs.std()))
        print(station, f"at {90 - place[1]:.0f}°: correlation and amplitude", np.round(scores[-1], 3))
    return np.array(scores).T


def test_synthetics_match_axisem_from_s_to_the_rayleigh_wave(observations):
    folder = observations / "axisem-prem-synthetics"
    correlation, amplitude = against_axisem(folder, felt_by_rayleigh_waves(folder / "prem_ani_yspec.txt"))
    assert (against_axisem(folder, compute.open_model("prem"))[0] <= correlation + 0.005).all()
    assert len(correlation) == 8 and correlation.min() > 0.9
    assert amplitude == pytest.approx(1, abs=0.15)


def test_the_alpine_map_predicts_what_was_kept_out(observations):
    data = compute.open_observations(observations / "kaestle-alps-dispersion/dataset_AN_RR_joint.dat")
    at_20 = compute.contracts.Observations(data.dataset.isel(point=data.dataset["period"].values == 20))
    assert at_20.dataset.sizes["point"] == 13_334
    assert float(at_20.dataset["velocity"].std()) == pytest.approx(0.124, abs=0.001)
    epcrust = compute.misfit(compute.open_model("epcrust"), at_20)[0].statistics()
    result = studies.run("phase-velocity", data=at_20, holdout=0.2)
    po, root, foreland = result.item.sample("rayleigh_20s_velocity", [10.8, 10.5, 9], [44.8, 46.4, 49])
    print(epcrust, result.summary, po, root, foreland)
    assert epcrust["rms"] == pytest.approx(0.10, abs=0.015)
    assert result.summary["kept_out_rms_after_km_s"] <= 0.070
    assert po < foreland - 0.4 and root < foreland - 0.2


def test_the_turkish_records_are_fitted(observations):
    data = compute.open_observations(observations / "lasif-turkey")
    found = {record.station: record for record in records.unpack(data)}
    assert found.keys() == {"HL.ARG", "HT.SIGR", "KO.KULA", "KO.RSDY"}
    assert found["HL.ARG"].source.magnitude == pytest.approx(5.1, abs=0.05)
    del found["KO.RSDY"]
    result = studies.run(
        "waveform", data=records.pack([*found.values()]), rayleigh_period=25, longest_period=50
    )
    print(result.tables["paths"].round(2).to_string())
    assert result.summary["fitted"] == 3
    assert result.summary["individual_misfit"] < min(0.3, result.summary["initial_misfit"] / 3)


def test_a_surf96_curve_is_scored(observations):
    data = compute.open_observations(
        observations / "cps-snu-rf-dispersion/JOINT/nnall.dsp", origin="126.95,37.45"
    )
    phase, group = (each.statistics() for each in compute.misfit(compute.open_model("litho1"), data))
    assert (phase["count"], group["count"]) == (371, 65)
    assert phase["rms"] < 0.15
