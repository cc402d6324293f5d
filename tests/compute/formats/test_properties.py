"""Whatever is done to a table's header and columns, it reads right or asks. Any projection lands in place."""

from typing import NamedTuple

import numpy as np
import pyproj
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj.database import query_crs_info
from pyproj.enums import PJType

from compute.earth import Model
from compute.earth.geodesy import distance_km
from compute.formats import open_observations
from compute.formats.options import Question, ReadOptions
from compute.formats.reading import open_item


class Sample(NamedTuple):
    kind: str
    columns: dict[str, np.ndarray]
    checked: dict[str, str]  # the dataset's name for a column


def places(random, count):
    return {"lon": random.uniform(5, 16, count).round(3), "lat": random.uniform(43.5, 49, count).round(3)}


def codes(count):
    return np.array([f"QA{number:02}" for number in range(count)])


def stations(random, count):
    columns = {
        "station": codes(count),
        **places(random, count),
        "elevation": random.integers(200, 3000, count),
    }
    return Sample("stations", columns, {"lon": "longitude", "lat": "latitude"})


def moho_points(random, count):
    values = {"moho": random.uniform(22, 58, count).round(1), "error": random.uniform(0.5, 4, count).round(1)}
    return Sample("moho-points", places(random, count) | values, {"lon": "longitude", "moho": "moho"})


def station_results(random, count):
    values = {"H": random.uniform(22, 58, count).round(1), "vpvs": random.uniform(1.6, 1.9, count).round(2)}
    columns = stations(random, count).columns | values
    return Sample("moho-points", columns, {"lon": "longitude", "H": "thickness"})


def hypocentres(random, count):
    values = {"depth": random.uniform(1, 25, count).round(1), "mag": random.uniform(1, 4, count).round(1)}
    checked = {"lon": "longitude", "depth": "depth", "mag": "magnitude"}
    return Sample("earthquakes", places(random, count) | values, checked)


def catalogue(random, count):
    plain = hypocentres(random, count)
    times = np.datetime64("2020-01-01T00:00:00") + np.sort(random.integers(0, 10**8, count))
    return plain._replace(columns={"time": times.astype(str), **plain.columns})


def curve(random, count):
    period = np.sort(random.choice(np.arange(3, 80), count, replace=False))
    columns = {"period": period, "velocity": (2.8 + period / 70).round(3)}
    return Sample("dispersion-curves", columns, {"period": "period", "velocity": "velocity"})


def paths(random, count):
    ends = {f"{name}{end}": values for end in "12" for name, values in places(random, count).items()}
    return Sample("dispersion-paths", ends | curve(random, count).columns, {"velocity": "velocity"})


def picks(random, count):
    event = {"event_lon": np.full(count, 140.2), "event_lat": np.full(count, 35.1)}
    values = {"event_depth": np.full(count, 30), "residual": random.normal(0, 0.5, count).round(2)}
    columns = {"station": codes(count), **places(random, count), **event, **values}
    return Sample("teleseismic-picks", columns, {"residual": "residual"})


def layers(random, count):
    vp = np.sort(random.uniform(5, 8.2, count)).round(2)
    values = {"vp": vp, "vs": (vp / 1.75).round(2), "density": (0.77 + 0.32 * vp).round(2)}
    return Sample("model", {"depth": 4 * np.arange(count), **values}, {"vp": "vp", "vs": "vs"})


def cube(random, count):
    depth, lat, lon = (axis.ravel() for axis in np.mgrid[0:31:10, 45:47.1:0.5, 8:10.1:0.5])
    vp = (5.5 + depth / 20 + random.normal(0, 0.1, len(depth))).round(2)
    columns = {"lon": lon, "lat": lat, "depth": depth, "vp": vp, "vs": (vp / 1.75).round(2)}
    return Sample("model", columns, {"vp": "vp"})


SAMPLES = (stations, moho_points, station_results, hypocentres, catalogue, curve, paths, picks, layers, cube)
EXTRAS = {
    "serial": lambda random, count: 1 + np.arange(count),
    "quality": lambda random, count: random.integers(1, 4, count),
    "snr": lambda random, count: random.uniform(0, 90, count).round(1),
    "author": lambda random, count: random.choice(["Smith", "Rossi"], count),
    "remark": lambda random, count: np.where(np.arange(count) < count - 2, "", "unsure"),
    "weight": lambda random, count: np.where(random.random(count) < 0.7, "", "0.5"),
}


def check_table(folder, make, seed, has_header, is_shuffled, extras, delimiter):
    random = np.random.default_rng(seed)
    sample = make(random, int(random.integers(12, 40)))
    count = len(next(iter(sample.columns.values())))
    columns = sample.columns | {name: EXTRAS[name](random, count) for name in extras}
    order = list(random.permutation(list(columns)) if is_shuffled else columns)
    if any("" in columns[name].astype(str) for name in order) and delimiter == " ":
        delimiter = ","
    rows = [order] * has_header + np.array([columns[name].astype(str) for name in order]).T.tolist()
    path = folder / "table.txt"
    path.write_text("".join(delimiter.join(row) + "\n" for row in rows))
    try:
        item = open_item(path, ReadOptions())
    except Question:
        assert not has_header
        item = open_item(path, ReadOptions(columns=",".join(order)))
    else:
        if not has_header and len(order) == 3 and not {"author", "remark"} & {*order}:
            return  # Three bare columns are longitude, latitude and a value.
    assert ("model" if isinstance(item, Model) else item.kind) == sample.kind
    for column, name in sample.checked.items():
        np.testing.assert_allclose(item.dataset[name].values.ravel(), columns[column])


@pytest.mark.parametrize("make", SAMPLES)
@settings(max_examples=25)
@given(
    seed=st.integers(0, 10**6),
    has_header=st.booleans(),
    is_shuffled=st.booleans(),
    extras=st.lists(st.sampled_from(list(EXTRAS)), unique=True, max_size=2),
    delimiter=st.sampled_from(" ,\t;"),
)
def test_a_table_reads_right_or_asks(
    tmp_path_factory, make, seed, has_header, is_shuffled, extras, delimiter
):
    check_table(tmp_path_factory.mktemp("table"), make, seed, has_header, is_shuffled, extras, delimiter)


def is_european(west, south, east, north):
    return (
        -36 <= west < east <= 46
        and 24 <= south < north <= 85
        and north > 35
        and not (south < 34 and north < 38)
    )


def european_systems():
    kinds = [PJType.PROJECTED_CRS, PJType.GEOGRAPHIC_2D_CRS]
    return [system for system in query_crs_info("EPSG", kinds) if is_european(*system.area_of_use.bounds)]


def misses_in_km(folder, system):
    """Of a point, and of a grid's middle node, in the middle of the system's area."""
    west, south, east, north = system.area_of_use.bounds
    place = (west + east) / 2, (south + north) / 2
    crs = f"EPSG:{system.code}"
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(*place)
    step = 1000 if system.type == PJType.PROJECTED_CRS else 0.01
    rows = [f"{x + i * step},{y + j * step},{30 + i},{15 + j}\n" for j in (0, -1, 1) for i in (0, -1, 1)]
    path = folder / "map.csv"
    path.write_text("x,y,moho,conrad\n" + "".join(rows))
    point = open_observations(path, crs=crs).dataset.isel(point=0)
    model = open_item(path, ReadOptions(crs=crs))
    of_grid = np.hypot(model.sample("moho", *place) - 30, model.sample("conrad", *place) - 15)
    return float(distance_km(point["longitude"].item(), point["latitude"].item(), *place)), float(of_grid)


# PROJ lacks their methods: Lambert with a westing, and Bonne turned south.
UNSUPPORTED = ["2218", "2221", "2963", "3052", "3053", "3144", "3145", "3173", "5017"]
SYSTEMS = [system for system in european_systems() if system.code not in UNSUPPORTED]


@pytest.mark.parametrize("code", UNSUPPORTED)
def test_a_system_that_proj_lacks_is_named(tmp_path, code):
    (tmp_path / "map.csv").write_text("x,y,moho\n500000,500000,30\n")
    with pytest.raises(Question, match="PROJ cannot"):
        open_observations(tmp_path / "map.csv", crs=f"EPSG:{code}")


@given(system=st.sampled_from(SYSTEMS))
def test_any_system_of_europe_puts_a_point_in_place(tmp_path_factory, system):
    assert np.max(misses_in_km(tmp_path_factory.mktemp("map"), system)) < 0.2


# Grads from Paris, Ferro, Lisbon, Rome, axes to the south and west, and datums that are far from WGS 84.
@pytest.mark.parametrize(
    "code", ["27572", "4807", "31282", "20790", "4806", "2065", "2100", "21781", "27700"]
)
def test_the_odd_systems_of_europe(tmp_path, code):
    (system,) = (system for system in SYSTEMS if system.code == code)
    assert np.max(misses_in_km(tmp_path, system)) < 0.01
