import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from obspy.taup import TauPyModel

from compute import InputError
from compute.traveltime import first_arrivals, reflected_arrivals
from compute.traveltime.ellipticity import Arc, ellipticity
from compute.traveltime.fields import from_point
from compute.traveltime.phases import phase_table


@given(st.floats(0, 12), st.floats(0, 16), st.floats(0, 20))
def test_a_uniform_medium_is_exact_wherever_the_source_is(z, y, x):
    nodes = np.indices((7, 9, 11)) * 2.0
    distance = np.linalg.norm(nodes - np.reshape([z, y, x], (3, 1, 1, 1)), axis=0)
    assert first_arrivals(np.full(distance.shape, 5.0), 2, (z, y, x)) == pytest.approx(distance / 5, abs=2e-3)


@settings(max_examples=15)
@given(st.tuples(st.floats(0, 60), st.floats(20, 180), st.floats(0, 60)), st.floats(0, 0.3))
@example((12.5, 102.5, 22.5), 0)
def test_a_constant_gradient_is_within_3_ms_wherever_the_source_is(source, tilt):
    z, y, x = np.indices((36, 41, 61)) * 5.0
    velocity = 5.5 + 0.015 * (z * np.cos(tilt) + x * np.sin(tilt))
    start = 5.5 + 0.015 * (source[0] * np.cos(tilt) + source[2] * np.sin(tilt))
    squared = (z - source[0]) ** 2 + (y - source[1]) ** 2 + (x - source[2]) ** 2
    exact = np.arccosh(1 + 0.015**2 * squared / (2 * start * velocity)) / 0.015
    assert np.abs(first_arrivals(velocity, 5, source) - exact)[:28].mean() < 0.003


def test_a_front_that_fills_the_grid_and_times_far_past_the_expected_keep_their_order():
    """Fast threads through rock that is all but impassable: every node is soon on the front."""
    velocity = np.full((21, 21, 21), 1e-4)
    velocity[0] = velocity[:, ::2, ::2] = 5.0
    times = first_arrivals(velocity, 1, (0, 10, 10))
    assert times[:, 10, 10] == pytest.approx(np.arange(21) / 5, rel=0.02)
    assert 1e3 < times[1:, 1::2].min() < times.max() < 2e4


def test_a_ray_in_a_gradient_is_a_circular_arc():
    velocity = np.broadcast_to(5.5 + 0.015 * 2 * np.arange(40)[:, None, None], (40, 1, 151))
    ray = from_point(1 / velocity, (2.0, 2.0, 2.0), (0, 0, 0)).ray((0, 0, 300))
    assert np.hypot(ray[:, 2] - 150, ray[:, 0] + 5.5 / 0.015) == pytest.approx(
        np.hypot(150, 5.5 / 0.015), abs=0.3
    )


@settings(max_examples=8)
@given(st.floats(0, 360), st.floats(42, 44))
def test_a_plane_dipping_at_20_degrees_reflects_like_a_mirror(strike, depth):
    z, y, x = np.indices((36, 51, 51)) * 2.0
    slopes = np.tan(np.radians(20)) * np.array([np.cos(np.radians(strike)), np.sin(np.radians(strike))])
    reflector, source = depth + slopes[0] * (y[0] - 50) + slopes[1] * (x[0] - 50), np.array([0, 30.7, 29.1])
    normal = np.array([1, *-slopes]) / np.hypot(1, np.linalg.norm(slopes))
    image = source + 2 * normal * (normal @ ([depth, 50, 50] - source))
    exact = np.sqrt(image[0] ** 2 + (y[0] - image[1]) ** 2 + (x[0] - image[2]) ** 2) / 6
    # What lies below the reflector must not matter.
    error = reflected_arrivals(np.where(z < reflector, 6.0, 9.0), 2, source, reflector) - exact
    assert np.sqrt(np.mean(error[5:-5, 5:-5] ** 2)) < 0.01


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda v: first_arrivals(v[0], 1, (0, 0, 0)), "z, y, x"),
        (lambda v: first_arrivals(0 * v, 1, (0, 0, 0)), "positive"),
        (lambda v: first_arrivals(v, 0, (0, 0, 0)), "spacing"),
        (lambda v: first_arrivals(v, 1, (0, 0, 9)), "not in the grid"),
        (lambda v: reflected_arrivals(v, 1, (0, 0, 0), 9), "leaves the grid"),
        (lambda v: reflected_arrivals(v, 1, (3, 0, 0), 2), "not above"),
    ],
)
def test_bad_input_says_why(call, cause):
    with pytest.raises(InputError, match=cause):
        call(np.full((4, 4, 4), 6.0))


@pytest.mark.parametrize("reference", ["iasp91", "ak135"])
def test_the_tables_match_taup(reference):
    taup = TauPyModel(reference)
    for phase, distance in {
        "P": 33.3,
        "pP": 80,
        "PP": 130,
        "PcP": 45,
        "ScP": 40,
        "PKiKP": 110,
        "SKS": 95,
        "Pdiff": 105,
    }.items():
        expected = taup.get_travel_times(120, distance, [phase])[0].time
        assert phase_table(phase, 120, reference).time_at(distance) == pytest.approx(expected, abs=0.005)
    assert np.isnan(phase_table("SKS", 120, reference).time_at(30))
    assert (phase_table("ScP", 120).wave, phase_table("SKS", 120).wave) == ("vp", "vs")
    with pytest.raises(InputError, match="no phase 'Q'"):
        phase_table("Q", 10)


@pytest.mark.parametrize(
    ("phase", "depth", "distance", "azimuth", "latitude", "seconds"),
    [
        ("P", 209, 34, 317, 50, -0.456),
        ("pP", 87, 31, 313, 21, 0.094),
        ("PcP", 40, 55, 280, -53, -0.075),
        ("PKPdf", 53, 142, 67, -29, 0.135),
        ("S", 36, 98, 10, -47, -1.522),
        ("SS", 348, 92, 268, -7, 2.031),
        ("SKS", 8, 72, 12, 75, -0.985),
    ],
)
def test_ellipticity_matches_ellipticipy(phase, depth, distance, azimuth, latitude, seconds):
    """Its version 1.0.1 (Russell et al. 2022) gave these, in ak135."""
    arc = Arc(*np.array([distance, azimuth, latitude], float))
    assert ellipticity(phase, depth, arc) == pytest.approx(seconds, abs=0.01)


@given(st.floats(-80, 80), st.floats(-80, 80), st.floats(5, 60))
def test_ellipticity_is_the_same_both_ways(first, second, longitude):
    there, back = Arc.between(0, first, longitude, second), Arc.between(longitude, second, 0, first)
    assert ellipticity("P", 0, there) == pytest.approx(ellipticity("P", 0, back), abs=0.01)
