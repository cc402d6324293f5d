from types import SimpleNamespace
from urllib.parse import parse_qsl

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from plotly.io.json import to_json_plotly

from compute import InputError, Model, Profile, open_model
from compute.points import picked_horizon
from dashboard.drawing.maps import map_scene
from dashboard.drawing.marks import on_section
from dashboard.drawing.probe import receiver_function
from dashboard.drawing.screen.maps import map_figure
from dashboard.drawing.screen.sections import section_figure
from dashboard.drawing.sections import section_scene
from dashboard.drawing.shading import shade
from dashboard.features.compare.scene import map_comparison, section_comparison
from dashboard.features.compare.view import CompareView
from dashboard.features.explore.page.callbacks import MAP_CELLS, MOST_SYMBOLS, SECTION_CELLS
from dashboard.features.explore.scene.probe import probed_columns
from dashboard.features.three_d.scene.block import block_scene
from dashboard.features.three_d.scene.isosurface import isosurface
from dashboard.features.three_d.view import ThreeDView
from dashboard.views import framing
from dashboard.views.highlight import highlight
from dashboard.views.model import ModelView
from dashboard.workspace.bookmarks import Bookmarks
from dashboard.workspace.library import Library


@pytest.fixture
def library(workspace):
    return Library(workspace)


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


@pytest.mark.parametrize("name", ["epcrust", "litho1", "prem"])
def test_every_field_draws_within_the_size_limit(library, name):
    for field in library.model(name).fields.values():
        view = ModelView(model=name, field=field.name, section_field=field.name)
        figures = [map_figure(map_scene(view, library, shape=MAP_CELLS, most=MOST_SYMBOLS, pad=True))]
        if field.volume:
            figures.append(
                section_figure(section_scene(view, library, shape=SECTION_CELLS, most=MOST_SYMBOLS))
            )
        assert max(len(to_json_plotly(figure)) for figure in figures) < 299_000, field.name


def test_anomalies_are_centred_on_zero():
    shading = shade(xr.DataArray([-1.0, 4.0], name="dvs", attrs={"units": "%", "long_name": "Vs anomaly"}))
    assert (shading.low, shading.colours, shading.label) == (-shading.high, "vik_r", "Vs anomaly (%)")


def test_stations_within_the_swath_are_projected_with_their_errors(library):
    moho, ground = on_section(library.observations("alps-hk-2020"), Profile.parse("9.3,48.5 9.3,44"), 15, 100)
    assert sorted(moho.text) == ["CH.PLONS", "CH.VDL"]
    assert moho.y == pytest.approx([39 - 1.0, 54 - 1.9])
    assert moho.x == pytest.approx(111.195 * (48.5 - np.array([47.05, 46.48])), abs=0.1)
    assert (moho.errors.tolist(), ground.y.tolist()) == ([[2, 5], [2, 5]], [1.0, 1.9])


def test_a_pick_appears_where_another_section_crosses_it():
    pick = picked_horizon(
        Profile.parse("-1,0 1,0"), [(0, 30), (222, 50)], "moho", "A picker", open_model("iasp91")
    )
    (marks,) = on_section(pick, Profile.parse("0,-1 0,1"), 0, 100)
    nearest = marks.size.argmax()
    assert (marks.x[nearest], marks.y[nearest]) == pytest.approx((111.2, 40), abs=0.1)


def test_an_impossible_slowness_is_a_plain_message(library):
    view = ModelView(slowness=6.5)
    with pytest.raises(InputError, match=r"No P wave of slowness 6\.5"):
        receiver_function(probed_columns(view, library)[0], view)


def test_the_view_moves_to_a_model_elsewhere():
    coords = {"depth": [100.0, 200], "latitude": [40.0, 48], "longitude": [-125.0, -118]}
    model = Model(xr.Dataset({"dvp": (tuple(coords), np.ones((2, 2, 2)))}, coords))
    view = framing.with_places(framing.with_fields(ModelView(), model), model)
    assert (view.field, view.section_field, view.depth, view.region) == ("dvp", "dvp", 100, "-125,-118,40,48")
    assert np.isfinite(model.sample("dvp", *view.cut().sample(5), 150)).all()


def test_the_isosurface_of_a_sphere_has_its_area_and_skips_holes():
    radius = np.linalg.norm(np.indices((21, 21, 21)) - 10.0, axis=0)

    def area(values):
        vertices, triangles = isosurface(values, 7.3)
        first, second, third = np.moveaxis(vertices[triangles], 1, 0)
        normals = np.cross(second - first, third - first)
        assert (np.sum(normals * (first - 10), axis=1) >= 0).all()
        return np.linalg.norm(normals, axis=1).sum() / 2

    assert area(radius) == pytest.approx(4 * np.pi * 7.3**2, rel=0.01)
    radius[11:] = np.nan
    assert area(radius) == pytest.approx(2 * np.pi * 7.3**2, rel=0.01)


def test_the_isosurface_of_a_layered_model_is_its_interface(library):
    scene = block_scene(ThreeDView(model="iasp91", iso=4.1, bottom=60), library)
    assert scene.isosurface.vertices[2] == pytest.approx(35, abs=1)


def test_bookmarks_are_kept_and_never_overwritten(workspace):
    Bookmarks(workspace).save("profiles", " My  line ", "5,46 8,45")
    assert Bookmarks(workspace).profiles()["My line"].points == ((5, 46), (8, 45))
    for name in ("my line", "EGT"):
        with pytest.raises(InputError, match="taken"):
            Bookmarks(workspace).save("profiles", name, "0,0 1,1")
    (workspace / "bookmarks.json").write_text("{")
    with pytest.raises(InputError, match="damaged"):
        Bookmarks(workspace).save("views", "a", "/")
    assert (workspace / "bookmarks.json").read_text() == "{"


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


@pytest.mark.parametrize("compared", [map_comparison, section_comparison])
def test_a_comparison_fades_what_either_model_leaves_unresolved(compared):
    plain = open_model("epcrust")
    west = (plain.dataset["longitude"] < 7) * xr.ones_like(plain.dataset["moho"])
    items = SimpleNamespace(model={"epcrust": plain, "half": Model(plain.dataset.assign(resolved=west))}.get)
    first, second, difference = compared(CompareView(models=("epcrust", "half")), items, (20, 30)).panels
    assert first.faded is None
    assert second.faded[:, -1].all() and not second.faded[:, 0].any()
    assert (difference.faded == second.faded).all()
