import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from compute import InputError, Model
from compute.earth import catalogue
from compute.earth.column import complete_column
from compute.earth.completion import Completion


def uniform(depth=None, **fields):
    variables = {name: ("depth", value) if np.ndim(value) else value for name, value in fields.items()}
    return Model(xr.Dataset(variables, {} if depth is None else {"depth": depth}))


def test_a_complete_model_needs_no_assumption_and_gives_the_textbook_delays():
    column = complete_column(catalogue.model("iasp91"), 0, 0)
    p, s = (
        20 * np.sqrt(v[0] ** -2 - 0.06**2) + 15 * np.sqrt(v[1] ** -2 - 0.06**2)
        for v in ((5.8, 6.5), (3.36, 3.75))
    )
    assert column.assumptions == ()
    assert column.delays(0.06) == pytest.approx({"Ps": s - p, "PpPs": s + p, "PpSs": 2 * s})


def test_brochers_relations_fill_the_crust_and_the_reference_the_mantle():
    found = Completion(uniform([0.0, 30, 30, 60], vp=[6.0, 6.0, 8.2, 8.2], moho=30.0), 0, 0).at([10, 35, 200])
    # Brocher's equations 6 and 1 at 6 km/s; iasp91 at 35 and 200 km.
    assert found.vs[:, 0] == pytest.approx([3.549, 8.2 * 4.47 / 8.04, 4.516], abs=2e-3)
    assert found.density[:2, 0] == pytest.approx([2.717, 3.320], abs=2e-3)
    assert "Vs in the crust follows Brocher (2005)." in found.assumptions
    assert Completion(uniform([0.0, 30], vs=[3.5, 3.5]), 0, 0).at([10]).vp == pytest.approx(5.957, abs=2e-3)


def test_a_moho_alone_gets_the_reference_crust_stretched_to_it():
    zones = complete_column(uniform(moho=56.0, vpvs=1.8), 0, 0).zones()
    assert (zones[0].bottom, zones[0].vp / zones[0].vs) == pytest.approx((56, 1.8))
    assert zones[0].vp == pytest.approx(35 / (20 / 5.8 + 15 / 6.5))
    assert zones[1].vp / zones[1].vs == pytest.approx(1.795, abs=0.01)


def test_anomalies_are_applied_to_the_reference():
    found = Completion(uniform([50.0, 300], dvs=[-2.0, -2.0]), 0, 0).at([120])
    assert (found.vs, found.vp / found.vs) == pytest.approx((0.98 * 4.5, 8.05 / 4.5))


@pytest.mark.parametrize(
    "model",
    [
        catalogue.model("litho1"),
        catalogue.model("epcrust"),
        uniform([0.0, 2, 2, 20], vp=[1.5, 1.5, 5, 7], vs=[0, 0, 3, 4.0]),
    ],
)
def test_a_column_under_water_starts_at_the_sea_floor(model):
    column = complete_column(model, 6, 41)
    assert 1 < column.water == column.depth[0, 0] < 3.5
    assert column.vs.min() > 0.1
    assert any("sea floor" in note for note in column.assumptions)


def test_outside_the_model_there_is_no_column():
    with pytest.raises(InputError, match=r"EPcrust has no Moho or velocity at 100.00°E 10.00°S"):
        complete_column(catalogue.model("epcrust"), 100, -10)
    assert Completion(catalogue.model("epcrust"), 100, -10, outside=True).at([10]).vp == pytest.approx(5.8)


@given(st.floats(-180, 180), st.floats(-90, 90))
def test_every_column_of_the_globe_is_solid_and_unbroken(longitude, latitude):
    column = complete_column(catalogue.model("litho1"), longitude, latitude)
    thickness, vp, vs, density = column.layers()
    assert thickness.sum() == pytest.approx(np.ptp(column.depth), abs=1e-2)
    assert (vs > 0.1).all() and (vp > 1.3 * vs).all() and (density > 0.8).all()


def test_sublayers_keep_the_time_through_a_gradient():
    model = uniform([0.0, 30], vp=[5.0, 7.0], vs=[2.5, 4.0])
    thickness, _, vs, _ = complete_column(model, 0, 0, bottom=30).layers()
    assert (thickness / vs).sum() == pytest.approx(30 / 1.5 * np.log(4 / 2.5), rel=1e-4)


def test_edits_change_what_they_name_and_nothing_else():
    column = complete_column(catalogue.model("iasp91"), 0, 0)
    upper, lower, _ = column.edited({(1, "bottom"): 50, (0, "vpvs"): 2.0, (1, "vp"): 7}).zones()
    assert (upper.bottom, upper.vp, upper.vs) == pytest.approx((20, 5.8, 2.9))
    assert (lower.bottom, lower.vp, lower.vs) == pytest.approx((50, 7, 3.75))
    with pytest.raises(InputError, match="cannot cross"):
        column.edited({(1, "bottom"): 10})
    with pytest.raises(InputError, match="no solid"):
        column.edited({(0, "vs"): 5.5})
