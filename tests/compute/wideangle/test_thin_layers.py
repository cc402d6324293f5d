"""Lines under sediments and water, against times that are found by trying every path."""

from itertools import pairwise

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import compute
from compute import InputError
from compute.contracts import Observations
from compute.contracts.study import Context
from compute.earth.geodesy import KM_PER_DEGREE, destination
from compute.wideangle.reflector.inversion import invert
from compute.wideangle.reflector.settings import ReflectorSettings

NODES = np.linspace(0, 200, 41)


def block(number, values):
    values = np.broadcast_to(values, NODES.shape)
    lines = []
    for first in range(0, len(NODES), 10):
        part = slice(first, first + 10)
        goes_on = int(first + 10 < len(NODES))
        lines.append(f"{number:2d} " + "".join(f"{each:7.2f}" for each in NODES[part]))
        lines.append(f"{goes_on:2d} " + "".join(f"{each:7.2f}" for each in values[part]))
        lines.append("   " + f"{0:7d}" * len(values[part]))
    return lines


def rayinvr_model(folder, depths, velocities, **options):
    """A velocity is one number, or the layer's upper and lower."""
    lines = []
    for number, (depth, velocity) in enumerate(zip(depths, velocities, strict=False), 1):
        upper, lower = np.broadcast_to(velocity, 2)
        lines += block(number, depth) + block(number, upper) + block(number, lower)
    (folder / "v.in").write_text("\n".join(lines + block(len(depths), depths[-1])[:-1]) + "\n")
    return compute.open_model(folder / "v.in", **options)


def rayinvr_picks(folder, shots, phases):
    """``shots`` has each one's picks as rows of distance, time and code."""
    rows = []
    for shot, picks in shots.items():
        rows += [(shot, 1, 0, 0), *((at, time, 0.05, code) for at, time, code in picks)]
    lines = ["{:10.3f}{:10.3f}{:10.3f}{:10d}".format(*row) for row in [*rows, (0, 0, 0, -1)]]
    (folder / "tx.in").write_text("\n".join(lines) + "\n")
    return compute.open_observations(folder / "tx.in", phases=phases)


def residuals(folder, model, shot, phase, distance, times):
    picks = rayinvr_picks(
        folder, {shot: [(*pick, 1) for pick in zip(distance, times, strict=True)]}, f"1={phase}"
    )
    return compute.misfit(model, picks)[0].values


def every_path(depths, velocities, boundaries, shot, receivers):
    """The least time over straight legs between these boundaries in turn, from points 125 m apart on each.

    From a boundary to itself, the leg is the taut string beneath it.
    """
    x = np.linspace(0, 200, 1601)
    z = [np.interp(x, NODES, np.broadcast_to(depth, NODES.shape)) for depth in depths]
    times = np.where(np.isclose(x, shot), 0, np.inf)
    for start, end in pairwise(boundaries):
        lengths = np.hypot(x[:, None] - x, z[end][:, None] - z[start])
        if start != end:
            times = np.min(times + lengths / velocities[min(start, end)], axis=1)
            continue
        for index in range(len(x) - 1):
            slope = (z[start][index + 1 :] - z[start][index]) / (x[index + 1 :] - x[index])
            in_sight = slope >= np.maximum.accumulate(slope) - 1e-9
            onward = times[index] + lengths[index, index + 1 :] / velocities[start]
            times[index + 1 :] = np.minimum(times[index + 1 :], np.where(in_sight, onward, np.inf))
    return np.interp(receivers, x, times)


@settings(max_examples=6)
@given(st.floats(0.5, 3), st.sampled_from([1.5, 1.2, 2.2, 3.5]), st.integers(0, 1000))
def test_times_under_slow_layers_with_relief_are_within_30_ms(tmp_path_factory, thickness, slow, seed):
    folder = tmp_path_factory.mktemp("line")
    random = np.random.default_rng(seed)
    is_sea = slow == 1.5
    top = 0.0 if is_sea else 1.2 + random.uniform(-0.3, 0.3, len(NODES))
    basement = top + thickness * random.uniform(0.7, 1.3, len(NODES))
    moho = 25 + 3 * np.sin(NODES / 40 + seed)
    depths = [np.round(depth, 2) for depth in (top, basement, moho, 50)]
    velocities = slow, 6.0, 8.0
    model = rayinvr_model(folder, depths, velocities)
    down = (1,) if is_sea else (0, 1)  # At sea, the shot is the instrument on the floor.
    phases = {
        "Pg": ((*down, 1, 0), np.arange(32, 190, 6.5)),
        "PmP": ((*down, 2, 1, 0), np.arange(20, 150, 6.5)),
        "Pn": ((*down, 2, 2, 1, 0), np.arange(110, 200, 6.5)),
    }
    for phase, (boundaries, receivers) in phases.items():
        exact = every_path(depths, velocities, boundaries, 17.5, receivers)
        assert np.abs(residuals(folder, model, 17.5, phase, receivers, exact)).max() < 0.03, phase


def head_wave(offset, thickness, velocities):
    *above, fastest = velocities
    return offset / fastest + 2 * np.sum(thickness * np.sqrt(np.power(above, -2.0) - fastest**-2))


def test_a_land_line_below_its_datum_is_dry_and_flat(tmp_path):
    model = rayinvr_model(tmp_path, [1.2, 33.2, 60], [6.0, 8.0])
    picks = [(50, 50 / 6, 1), (100, np.hypot(100, 64) / 6, 2), (200, head_wave(200, 32, [6.0, 8.0]), 3)]
    (found,) = compute.misfit(model, rayinvr_picks(tmp_path, {0: picks}, "1=Pg,2=PmP,3=Pn"))
    assert found.values == pytest.approx(0, abs=0.002)
    assert found.assumptions == ("The Earth is flat, as it was for the program that made the model.",)


def test_any_boundary_takes_a_name_and_any_layer_a_ray_code(tmp_path):
    velocities = [2.0, 5.0, 6.5, 7.4, 8.2]
    layers = [0, 1, 5, 20, 32, 50], velocities
    named = rayinvr_model(tmp_path, *layers, boundaries="2=basement, 3=Conrad,4=moho,5=reflector")
    assert [named.sample(name, 1, 0) for name in ("basement", "conrad", "moho", "reflector")] == [
        1,
        5,
        20,
        32,
    ]
    vertical = 2 * np.cumsum([1 / 2, 4 / 5, 15 / 6.5, 12 / 7.4])
    for phase, offset, time in [
        ("PcP", 0, vertical[1]),
        ("PmP", 0, vertical[2]),
        ("PIP", 0, vertical[3]),
        ("1.2", 3, np.hypot(3, 2) / 2),
        ("4.2", 0, vertical[3]),
        ("1.1", 9, 4.5),
        ("Pg", 1, 0.5),
        ("Pg", 9, head_wave(9, 1, velocities[:2])),
        ("Pg", 90, head_wave(90, [1, 4], velocities[:3])),
        ("1.3", 90, head_wave(90, 1, velocities[:2])),
        ("Pn", 100, head_wave(100, [1, 4, 15], velocities[:4])),
        ("4.3", 170, head_wave(170, [1, 4, 15, 12], velocities)),
        ("4.3", 60, np.nan),
        ("6.2", 60, np.nan),
    ]:
        found = -residuals(tmp_path, named, 10, phase, [10 + offset], [0])
        assert found == pytest.approx(time, abs=0.003, nan_ok=True), phase


def test_a_ray_turns_in_a_steep_gradient_and_needs_no_moho(tmp_path):
    model = rayinvr_model(tmp_path, [0, 3, 8], [(1.8, 4.8), 5.0])
    offset = np.array([1, 4, 8.0])
    exact = 2 * np.arcsinh(offset / 3.6)
    assert residuals(tmp_path, model, 50, "1.1", 50 + offset, exact) == pytest.approx(0, abs=0.004)
    assert np.isnan(residuals(tmp_path, model, 50, "1.1", [70], [5]))  # It would have to pass 3 km.
    (found,) = compute.misfit(model, rayinvr_picks(tmp_path, {0: [(90, 15, 1)]}, "1=PmP"))
    assert "no Moho for PmP" in found.assumptions[0]


@pytest.mark.parametrize(
    ("boundaries", "cause"),
    [
        ("3=crust", "one of ground, basement"),
        ("moho", "write a boundary's number"),
        ("1=moho", "from 2 to 4"),
        ("2=moho,3=moho", "once"),
        ("2=moho,3=conrad", "moho above its conrad"),
    ],
)
def test_wrong_names_for_boundaries_are_explained(tmp_path, boundaries, cause):
    with pytest.raises(InputError, match=f"v.in .*{cause}"):
        rayinvr_model(tmp_path, [0, 10, 30, 50], [6, 6.5, 8], boundaries=boundaries)


@pytest.mark.parametrize(
    ("ends", "water", "note"),
    [
        ({}, 0, "Receivers without an elevation are on the ground, which at sea is the sea floor."),
        ({"shot_depth": 0.0}, 2, "so the sea is 1.5 km/s"),
        ({"shot_depth": 0.0, "elevation": 0.0}, 4, "so the sea is 1.5 km/s"),
    ],
)
def test_a_fan_at_sea_in_a_model_without_water(ends, water, note):
    variables = {"topography": -2.0, "basement": 3.0, "moho": 20.0, "base": 60.0}
    variables |= {f"vp_{end}": ("layer", [2.5, 6.0, 8.0]) for end in ("top", "bottom")}
    model = compute.Model(xr.Dataset(variables, {"layer": list("abc"), "boundary": list(variables)[:4]}))
    longitude, latitude = destination(5, 40, np.array([0, 100, 230.0]), 30)
    same = {
        "shot": "a",
        "shot_longitude": 5.0,
        "shot_latitude": 40.0,
        "phase": "Pg",
        "travel_time": 0.0,
    } | ends
    columns = {"longitude": longitude, "latitude": latitude} | {key: [each] * 3 for key, each in same.items()}
    data = xr.Dataset(
        {key: ("point", each) for key, each in columns.items()}, attrs={"kind": "wide-angle-picks"}
    )
    (found,) = compute.misfit(model, Observations(data))
    exact = head_wave(30 * (1 - 3 / 6371), [water / 2, 1], [1.5, 2.5, 6.0])
    assert found.predicted == pytest.approx(exact, abs=0.002)
    assert note in " ".join(found.assumptions)


@pytest.mark.parametrize("crust", [6.0, 5.8])
def test_the_moho_of_a_land_line_is_found_and_a_wrong_crust_is_within_the_error(tmp_path, crust):
    depths, velocities = [1.2, 3.2, 33.2, 60], [2.5, 6.0, 8.0]
    receivers = np.arange(80, 150, 6.0)
    reflected = every_path(depths, velocities, (0, 1, 2, 1, 0), 10, receivers)
    picks = [(*pick, 2) for pick in zip(receivers, reflected, strict=True)]
    picks += [(at, head_wave(at - 10, 2, velocities[:2]), 1) for at in receivers]
    data = rayinvr_picks(tmp_path, {10: picks}, "1=Pg,2=PmP")
    start = rayinvr_model(tmp_path, [1.2, 3.2, 32, 60], [2.5, crust, 8.0])
    result = invert(data, start, ReflectorSettings(data="picks", resamples=8), Context(None, None))
    found, error = (result.item.sample(name, 62 / KM_PER_DEGREE, 0) for name in ("moho", "moho_error"))
    (scored,) = compute.misfit(result.item, data)
    assert result.summary["rms_after_s"] == pytest.approx(
        np.sqrt(np.mean(scored.values[: len(receivers)] ** 2))
    )
    assert result.summary["median_pick_error_km"] < 0.5
    if crust == 6.0:
        assert found == pytest.approx(33.2, abs=0.05) and not result.warnings
    else:
        assert 3 < 33.2 - found < 1.5 * error < 8
        assert "share an offset of -0." in result.warnings[0] and "Pg picks are -0.58" in result.warnings[1]


def test_a_wrong_crust_that_a_wrong_depth_hides_is_found_by_its_trend_with_offset(tmp_path):
    def reflected(shot):
        return [
            (at, np.hypot(at - shot, 2 * 38) / 6.2, 1) for at in np.arange(5, 150, 5.0) if abs(at - shot) > 30
        ]

    data = rayinvr_picks(tmp_path, {shot: reflected(shot) for shot in (5, 40, 110, 145)}, "1=PmP")
    start = rayinvr_model(tmp_path, [0, 32, 60], [5.8, 8.0])
    result = invert(data, start, ReflectorSettings(data="picks", resamples=8), Context(None, None))
    assert any("% too slow" in each for each in result.warnings)
    assert abs(result.summary["mean_depth_km"] - 38) < 1.645 * result.summary["median_error_km"]


@pytest.mark.parametrize(
    ("depths", "velocities", "boundaries", "ground"),
    [
        ([0, 3, 3.3, 12, 60], [1.5, 1.54, 6, 8], None, 3),  # mud
        ([0, 1, 3, 12, 60], [1.49, 1.51, 6, 8], None, 3),  # two layers of water
        ([-0.5, -0.3, 30, 60], [1.5, 6, 8], None, -0.5),  # a plain above the datum
        ([0, 0.2, 30, 60], [1.5, 6, 8], "1=ground", 0),
    ],
)
def test_slow_ground_is_not_taken_for_sea(tmp_path, depths, velocities, boundaries, ground):
    model = rayinvr_model(tmp_path, depths, velocities, boundaries=boundaries)
    assert -model.sample("topography", 0.5, 0) == pytest.approx(ground)
