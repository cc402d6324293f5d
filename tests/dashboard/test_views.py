from urllib.parse import parse_qsl

import numpy as np
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from compute import Model
from dashboard.views import framing
from dashboard.views.highlight import highlight
from dashboard.views.model import ModelView


@given(
    st.dictionaries(
        st.sampled_from(list(ModelView.model_fields)), st.text("0123456789,.-: einfa%", max_size=12)
    )
)
def test_any_address_gives_a_view_that_survives_a_round_trip(query):
    view, _ = ModelView.from_query(query)
    assert ModelView.from_query(dict(parse_qsl(view.query(), keep_blank_values=True))) == (view, [])


def test_a_broken_address_keeps_its_good_parts():
    view, faults = ModelView.from_query(
        {"depth": "deep", "probe": "9,146", "path": "8,46 8,46", "gauss": "1"}
    )
    assert view == ModelView(gauss=1)
    assert [fault.split()[1] for fault in faults] == ["depth", "probe", "path"]


def test_the_view_moves_to_a_model_elsewhere():
    coords = {"depth": [100.0, 200], "latitude": [40.0, 48], "longitude": [-125.0, -118]}
    model = Model(xr.Dataset({"dvp": (tuple(coords), np.ones((2, 2, 2)))}, coords))
    view = framing.with_places(framing.with_fields(ModelView(), model), model)
    assert (view.field, view.section_field, view.depth, view.region) == ("dvp", "dvp", 100, "-125,-118,40,48")
    assert np.isfinite(model.sample("dvp", *view.cut().sample(5), 150)).all()


def test_a_result_opens_on_its_strongest_resolved_anomaly():
    axes = {"depth": [0.0, 100, 200], "latitude": np.arange(40.0, 51), "longitude": np.arange(0.0, 21)}
    data = xr.Dataset(
        {name: (tuple(axes), np.zeros((3, 11, 21))) for name in ("dvp", "coverage", "resolved")}, axes
    )
    data["resolved"].loc[:, 43:48, 5:15] = 1
    data["dvp"].loc[200, 46, 8], data["dvp"].loc[100, 41, 1], data["dvp"].loc[0, 45, 10] = 3, 9, 9
    view = ModelView().but(**highlight(Model(data)))
    assert (view.field, view.depth, view.probe, view.region) == ("dvp", 200, "8,46", "5,15,43,48")
    assert view.cut().points == ((5, 46), (8, 46), (15, 46))
    assert highlight(Model(data.drop_vars("coverage"))) == {}
