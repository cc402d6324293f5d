import json

import numpy as np
import pytest
import xarray as xr

import compute
from compute import InputError
from compute.contracts import Observations
from compute.earth import catalogue
from compute.gravity.measurements import assemble
from compute.gravity.prediction import bouguer_gravity
from dashboard.drawing.gravity import gravity_strip
from dashboard.drawing.maps import map_data, map_scene
from dashboard.features.explore.scene.probe import probed_columns
from dashboard.views.edited import shown_model
from dashboard.views.model import GRAVITY_FIELDS, ModelView
from dashboard.views.values import parse_region

EDIT = "130,35.2 173.1,39.3 216.4,27 259.6,35.1 302.9,35.1"


class Items:
    """EPcrust, and the Alps of the bundled gravity as a grid and as scattered stations."""

    def __init__(self):
        whole = compute.open_observations("egm2008").dataset
        alps = whole.isel(
            point=parse_region("3,12,43,48.5").contains(whole.longitude.values, whole.latitude.values)
        )
        some = alps.isel(point=np.random.default_rng(0).choice(alps.sizes["point"], 300, replace=False))
        moved = (some[name].values + np.linspace(0, 1e-3, 300) for name in ("longitude", "latitude"))
        self.data = {
            "grid": Observations(alps),
            "stations": assemble(*moved, 10, bouguer=some.bouguer.values),
        }
        self.model = catalogue.model
        self.observations = self.item = self.data.get


@pytest.fixture(scope="module")
def items():
    return Items()


def test_stations_and_a_grid_give_the_same_strip(items):
    grid, stations = (
        gravity_strip(ModelView(gravity=name, regional="none", swath=12), items) for name in items.data
    )
    assert (grid.is_continuous, stations.is_continuous) == (True, False)
    assert len(stations.distance) > 5
    assert (
        np.corrcoef(stations.predicted, np.interp(stations.distance, grid.distance, grid.predicted))[0, 1]
        > 0.95
    )
    assert grid.distance[np.argmax(grid.observed[55:]) + 55] == pytest.approx(240, abs=15)  # Ivrea


def test_a_drag_changes_the_gravity_as_the_saved_model_s_own_does_and_the_probe_follows(items):
    view = ModelView(gravity="grid", moho=EDIT, swath=60, probe="7.23,45.32")
    strip = gravity_strip(view, items)
    places = *view.cut().locate(strip.distance[::9]), np.full(len(strip.distance[::9]), 10.0)
    before, after = (
        bouguer_gravity(model, *places).values for model in (items.model("epcrust"), shown_model(view, items))
    )
    assert (after - before).max() > 20
    assert (strip.predicted - strip.unedited)[::9] == pytest.approx(after - before, abs=1.5)
    assert probed_columns(view, items)[0].interfaces["moho"] < 30


def test_the_residual_map_is_the_observed_less_the_predicted(items):
    view = ModelView(gravity="grid", region="4,11,44,48", moho=EDIT)
    predicted, observed, residual = (
        map_data(view.but(field=field), items, parse_region(view.region), (41, 71))[field]
        for field in GRAVITY_FIELDS
    )
    assert residual.values == pytest.approx((observed - predicted).values)
    assert abs(residual.mean()) < 2


def test_a_regional_plane_is_not_drawn_beyond_the_points_that_gave_it(items):
    view = ModelView(gravity="grid", region="6,9,45,47", field="gravity_residual")
    residual = map_data(view, items, parse_region("4,11,44,48"), (41, 71))[view.field]
    assert residual.sel(longitude=slice(6.1, 8.9), latitude=slice(45.1, 46.9)).notnull().all()
    assert residual.sel(longitude=slice(9.1, None)).isnull().all()


@pytest.mark.parametrize(("count", "regional"), [(3, "none"), (11, "mean"), (12, "plane")])
def test_few_points_get_no_regional_field_that_would_fit_them_all(items, count, regional):
    few = Observations(items.data["stations"].dataset.isel(point=slice(count)))
    (found,) = compute.misfit(items.model("iasp91"), few)
    assert found.regional == regional
    assert found.statistics()["rms"] > 5
    assert ("too few" in " ".join(found.assumptions)) == (count < 12)


def test_a_map_of_scattered_gravity_marks_its_stations(items):
    view = ModelView(field="gravity_observed", overlays=(), region="4,11,44,48")
    grid, stations = (
        map_scene(view.but(gravity=name), items, shape=(20, 30), most=1000).marks for name in items.data
    )
    assert not grid
    assert 0 < len(stations[0].x) <= 300


def test_a_profile_without_gravity_says_so(items):
    with pytest.raises(InputError, match="no point along this profile"):
        gravity_strip(ModelView(gravity="grid", path="20,50 22,50"), items)


def test_the_commands_take_a_file_of_gravity(mohoscope, workspace, items, tmp_path):
    survey = tmp_path / "survey.csv"
    items.data["stations"].dataset.to_dataframe().rename(columns={"height": "height_km"}).to_csv(
        survey, index=False
    )
    plane, none = (
        json.loads(mohoscope("misfit", "epcrust", survey, "--json", "--regional", regional)[1])["results"][0]
        for regional in ("plane", "none")
    )
    assert (plane["kind"], plane["unit"], plane["count"]) == ("gravity", "mGal", 300)
    assert plane["rms"] < none["rms"]
    cut = "section", "epcrust", "vs", "--profile", "ECORS-CROP", "--gravity", survey, "--moho", EDIT, "-o"
    assert mohoscope(*cut, tmp_path / "cut.svg")[0] == mohoscope(*cut, tmp_path / "cut.nc")[0] == 0
    assert "before the edit" in (tmp_path / "cut.svg").read_text()
    assert xr.load_dataset(tmp_path / "cut.nc").moho.interp(distance=216.4) == pytest.approx(27, abs=1)
