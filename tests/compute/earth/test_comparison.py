import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from compute import InputError, Model, compare, compose
from compute.earth import catalogue
from compute.earth.column import complete_column
from compute.earth.comparison import statistics

EPCRUST, LITHO1 = catalogue.model("epcrust"), catalogue.model("litho1")


def surface(longitude, depth, name="moho", **attrs):
    latitude = np.linspace(44, 48, 5)
    values = np.broadcast_to(depth, (5, len(longitude))).astype(float)
    return Model(
        xr.Dataset(
            {name: (("latitude", "longitude"), values)}, {"longitude": longitude, "latitude": latitude}, attrs
        )
    )


def test_a_model_minus_itself_is_zero():
    assert np.nanmax(np.abs(compare([EPCRUST, EPCRUST], "moho").dataset.moho_difference)) == 0


def test_the_difference_changes_sign_with_the_order():
    forward, backward = (compare(pair, "moho") for pair in ([EPCRUST, LITHO1], [LITHO1, EPCRUST]))
    xr.testing.assert_allclose(forward.dataset, -backward.dataset)
    assert forward.sample("moho_difference", 9.5, 46.5) == pytest.approx(
        45.465 - LITHO1.sample("moho", 9.5, 46.5)
    )
    assert forward.title == "EPcrust − LITHO1.0"


@given(st.integers(3, 30), st.integers(3, 30), st.sampled_from([0, 360]))
def test_grids_and_seams_line_up(first, second, turn):
    west, east = np.linspace(-10, 10, first), np.linspace(-5, 20, second)
    result = compare([surface(west + turn, 32 + west), surface(east, 30 + east)], "moho")
    assert result.dataset.moho_difference.values == pytest.approx(2)
    assert result.sample("moho_difference", 2, 46) == pytest.approx(2)


def test_volumes_are_compared_at_the_same_depths():
    result = compare([catalogue.model("ak135"), catalogue.model("iasp91")], "vs")
    assert result.sample("vs_difference", 9, 46, [10, 25]) == pytest.approx([0.1, 0.1])


def test_mean_spread_and_votes():
    models = [surface([0, 10], depth, synthetic=int(depth == 30)) for depth in (30, 34, 44)]
    assert compare(models, "moho", "mean").sample("moho", 5, 46) == pytest.approx(36)
    assert compare(models, "moho", "spread").sample("moho_spread", 5, 46) == pytest.approx(52**0.5)
    votes = compare(models, "moho", "votes", threshold=32)
    assert votes.sample("moho_votes", 5, 46) == 2
    assert votes.synthetic


def test_statistics_weigh_nodes_by_area():
    field = xr.DataArray([[0.0], [3.0]], {"latitude": [0, 60], "longitude": [0]}, ("latitude", "longitude"))
    assert statistics(field) == pytest.approx({"count": 2, "mean": 1, "rms": 3**0.5, "min": 0, "max": 3})


def test_models_that_do_not_overlap_say_so():
    with pytest.raises(InputError, match="do not overlap"):
        compare([EPCRUST, surface([100, 110], 30)], "moho")


def test_a_model_composed_of_its_own_parts_is_itself():
    frame = surface(np.arange(5, 15.0, 0.5), 0, "frame")
    moho = Model(EPCRUST.map("moho", region=frame.region))
    composed, depths = compose(moho, conrad=EPCRUST, crust=EPCRUST), [-1, 5, 16, 17, 45]
    assert composed.sample("vs", 9.5, 46.5, depths) == pytest.approx(EPCRUST.sample("vs", 9.5, 46.5, depths))
    assert composed.sample("vp", 9.5, 46.5, "below moho") == pytest.approx(8.04, abs=0.01)


@given(st.floats(1, 70), st.floats(0, 60), st.sampled_from([EPCRUST, LITHO1, None]))
def test_composed_interfaces_never_cross(depth, offset, crust):
    composed = compose(surface([8, 10], depth, title="Mine"), conrad=offset, crust=crust, mantle=LITHO1)
    data = composed.dataset
    depths = [-data.topography.values, *(data[name].values for name in data.boundary.values[1:])]
    assert (np.diff(depths, axis=0) >= -1e-9).all()
    assert composed.sample("moho", 9, 46) == pytest.approx(depth, abs=0.6)
    assert composed.sample("vs", 9, 46, "below moho") > 4.3 > composed.sample("vs", 9, 46, "above moho")
    assert composed.assumptions[0].startswith("Moho: Mine")
    assert complete_column(composed, 9, 46).interfaces["moho"] == pytest.approx(depth, abs=0.6)


def test_a_composed_model_keeps_its_plates():
    moho = np.array([np.tile([50, 50, np.nan, np.nan], (2, 1)), np.tile([np.nan, np.nan, 30, 30], (2, 1))])
    coords = {"plate": ["europe", "adria"], "latitude": [45.0, 47], "longitude": [6.0, 7, 8, 9]}
    composed = compose(Model(xr.Dataset({"moho": (tuple(coords), moho)}, coords)), conrad=12)
    assert composed.sample("conrad", [7.4, 7.6], 46) == pytest.approx([38, 18])
    assert composed.sample("vp", [7.4, 7.6], 46, 40) == pytest.approx([6.5, 8.04], abs=0.01)
