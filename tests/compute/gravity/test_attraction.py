import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from compute import InputError
from compute.earth.geodesy import EARTH_RADIUS, KM_PER_DEGREE, distance_km, unit_vectors
from compute.gravity import layer_attraction
from compute.gravity.attraction import SLAB, Cells, G

LONGITUDE = np.linspace(8, 12, 21)
LATITUDE = np.linspace(45, 48, 16)


def globe(step):
    return np.arange(-180 + step / 2, 180, step), np.arange(-90 + step / 2, 90, step)


def rough_layers(seed):
    rng = np.random.default_rng(seed)
    depths = np.sort(rng.uniform(-2, 50, (3, len(LATITUDE), len(LONGITUDE))), axis=0)
    return depths[:-1], depths[1:], rng.uniform(-0.5, 0.5, depths[1:].shape)


@pytest.mark.parametrize("step", [1, 10, 60])
@pytest.mark.parametrize(("top", "bottom"), [(0, 0.1), (0, 35), (30, 400)])
def test_a_shell_pulls_as_the_mass_below_the_station_would_from_the_centre(step, top, bottom):
    longitude = np.array([0, 10.3, -179.9, 45, 7, 100, 20.5])
    latitude = np.array([0, 46.7, -33, 90, 88.8, 12, 10.5])
    height = np.array([0, 0, 10, 0, 2, 400, -(top + bottom) / 2])
    radius = EARTH_RADIUS + height
    volume = 4 / 3 * np.pi * (np.minimum(radius, EARTH_RADIUS - top) ** 3 - (EARTH_RADIUS - bottom) ** 3)
    found = layer_attraction(*globe(step), top, bottom, 0.4, (longitude, latitude, height))
    assert found == pytest.approx(G * 0.4 * volume / radius**2, rel=1e-3)


def test_nothing_pulls_inside_a_shell():
    found = layer_attraction(*globe(2), 0, 10, 1, ([3.3, 50], [47.1, -80], [-10, -900]))
    assert found == pytest.approx(0, abs=1e-3 * 2 * SLAB * 10)


def test_a_buried_sphere_pulls_as_a_point():
    longitude = 10 + np.linspace(-0.14, 0.14, 400)
    latitude = 46 + np.linspace(-0.095, 0.095, 400)
    centre = EARTH_RADIUS - 25
    angle = distance_km(longitude, latitude[:, None], 10, 46) / EARTH_RADIUS
    half = np.sqrt(np.maximum(10**2 - (centre * np.sin(angle)) ** 2, 0))
    middle = EARTH_RADIUS - centre * np.cos(angle)
    at = np.array([10, 10.1, 10.5, 12]), np.array([46, 46.05, 45.8, 47]), np.array([0, 1, 10, 0.0])
    up = unit_vectors(*at[:2])
    away = up * (EARTH_RADIUS + at[2])[:, None] - centre * unit_vectors(10, 46)
    expected = G * 0.3 * 4 / 3 * np.pi * 10**3 * np.vecdot(away, up) / np.linalg.norm(away, axis=1) ** 3
    found = layer_attraction(longitude, latitude, middle - half, middle + half, 0.3, at)
    assert found == pytest.approx(expected, rel=1e-3)


def test_a_reach_of_167_km_gives_the_spherical_cap():
    station = EARTH_RADIUS + 1
    radius = EARTH_RADIUS + np.linspace(0.005, 0.995, 100)
    cosine = np.cos(166.735 / EARTH_RADIUS)
    to_rim = np.sqrt(station**2 + radius**2 - 2 * station * radius * cosine)
    cap = SLAB * 2.67 * np.mean((radius / station) ** 2 * (1 + (radius - station * cosine) / to_rim))
    longitude = np.linspace(-1.6, 1.6, 161)
    cells = Cells(longitude, longitude, *np.multiply.outer([-1, 0, 2.67], np.ones((1, 161, 161))))
    near, far, whole = (
        cells.attraction(0, 0, 1, reach) for reach in ((0, 166.735), (166.735, np.inf), (0, np.inf))
    )
    assert near == pytest.approx(cap, abs=0.06)
    assert near + far == pytest.approx(whole, rel=1e-4)


@given(st.integers(0, 1000))
def test_grouping_far_cells_gives_the_sum_over_fine_point_masses(seed):
    top, bottom, density = rough_layers(seed)
    at = np.array([10.03, 14, 9]), np.array([46.4, 50, 44]), np.array([30.0, 5, 250])
    nodes, weights = np.polynomial.legendre.leggauss(4)
    up = unit_vectors(*at[:2])
    expected = np.zeros(3)
    for (x, y, z), weight in zip(
        np.ndindex(4, 4, 4), np.einsum("i,j,k", *[weights / 2] * 3).ravel(), strict=True
    ):
        latitude = LATITUDE[:, None] + 0.1 * nodes[y]
        radius = EARTH_RADIUS - (top + bottom + nodes[z] * (bottom - top)) / 2
        area = (0.2 * KM_PER_DEGREE * radius / EARTH_RADIUS) ** 2 * np.cos(np.radians(latitude))
        places = (radius[..., None] * unit_vectors(LONGITUDE + 0.1 * nodes[x], latitude)).reshape(-1, 1, 3)
        away = up * (EARTH_RADIUS + at[2])[:, None] - places
        pull = np.vecdot(away, up) / np.linalg.norm(away, axis=-1) ** 3
        expected += G * weight * (density * area * (bottom - top)).ravel() @ pull
    found = layer_attraction(LONGITUDE, LATITUDE, top, bottom, density, at)
    assert found == pytest.approx(expected, abs=0.02)


@given(st.floats(-360, 360), st.floats(-3, 20))
def test_neither_the_meridian_nor_the_axes_direction_matters(turn, height):
    layers = rough_layers(0)
    usual = layer_attraction(LONGITUDE, LATITUDE, *layers, (10.1, 46.2, height))
    flipped = (values[:, ::-1, ::-1] for values in layers)
    other = layer_attraction(
        LONGITUDE[::-1] + turn, LATITUDE[::-1], *flipped, (10.1 + turn - 360, 46.2, height)
    )
    assert other == pytest.approx(usual, abs=0.1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"longitude": [8, 9, 12]}, "no even axis"),
        ({"latitude": [100, 101]}, "longitudes first"),
        ({"longitude": np.arange(0, 361)}, "repeats the first"),
        ({"top": np.zeros((1, 21, 16))}, "16 latitudes, 21 longitudes"),
        ({"top": 50}, "top below its bottom"),
        ({"bottom": 35_000}, "in km"),
        ({"density": 2670}, "g/cm³"),
        ({"density": np.nan}, "not a number"),
        ({"at": (10, 46)}, "longitude, latitude, height"),
        ({"at": (10, np.nan, 0)}, "nowhere"),
    ],
)
def test_arguments_that_cannot_work_say_why(changes, message):
    usual = {
        "longitude": LONGITUDE,
        "latitude": LATITUDE,
        "top": 0,
        "bottom": 35,
        "density": 0.3,
        "at": (10, 46, 0),
    }
    with pytest.raises(InputError, match=message):
        layer_attraction(**usual | changes)
