import json

import numpy as np
import pytest
import xarray as xr
from PIL import Image
from plotly.io.json import to_json_plotly

import compute
from compute import InputError
from compute.earth.column import complete_column
from compute.surface import find_modes
from dashboard.drawing.maps import map_scene
from dashboard.drawing.probe import receiver_function
from dashboard.drawing.screen.maps import map_figure
from dashboard.drawing.screen.sections import section_figure
from dashboard.drawing.sections import section_scene
from dashboard.features.explore.page.callbacks import MAP_CELLS, MOST_SYMBOLS, SECTION_CELLS
from dashboard.features.explore.scene.probe import probed_columns
from dashboard.views.model import ModelView


def test_a_map_of_phase_velocity_is_that_of_each_column(mohoscope, workspace, tmp_path):
    flags = "--period", 15, "--wave", "love", "--region", "5,7,40,46"
    assert mohoscope("map", "epcrust", "phase_velocity", *flags, "-o", tmp_path / "c.nc")[0] == 0
    drawn = xr.load_dataset(tmp_path / "c.nc")["phase_velocity"]
    for north in (41, 45):  # at sea and in the Alps
        layers = complete_column(compute.open_model("epcrust"), 6, north, 300).layers(0.01, 5)
        expected = find_modes(*layers, 15, wave="love", spherical=True).phase_velocity
        assert np.ravel(drawn.interp(longitude=6, latitude=north)) == pytest.approx(expected[0], abs=0.002)
    assert mohoscope("map", "epcrust", "phase_velocity", "--period", 0, "-o", tmp_path / "c.nc")[0] == 2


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


def test_an_impossible_slowness_is_a_plain_message(library):
    view = ModelView(slowness=6.5)
    with pytest.raises(InputError, match=r"No P wave of slowness 6\.5"):
        receiver_function(probed_columns(view, library)[0], view)


def test_sample(mohoscope):
    assert json.loads(mohoscope("sample", "epcrust", "moho", "--at=9.5,46.5", "--json")[1]) == {
        "value": 45.465,
        "unit": "km",
    }
    assert mohoscope("sample", "epcrust", "vs", "--at=9.5,46.5,above conrad")[1] == "3.589 km/s\n"
    code, out, err = mohoscope("sample", "epcrust", "moho", "--at=-120,40", "--json")
    assert (code, json.loads(out)["value"]) == (0, None)
    assert "has no moho at 120.00°W" in err


def test_info(mohoscope):
    assert "Molinari and Morelli" in mohoscope("info", "epcrust")[1]
    about = json.loads(mohoscope("info", "epcrust", "--json")[1])
    assert about["region"] == [-56, 70, 9, 89.5]
    assert {"name": "vs", "title": "Vs", "unit": "km/s", "volume": True, "derived": False} in about["fields"]


def test_section_and_map_as_netcdf(mohoscope, tmp_path):
    assert mohoscope("section", "epcrust", "vs", "--path", "9.5,46.5 9.5,45", "-o", tmp_path / "s.nc")[0] == 0
    cut = xr.load_dataset(tmp_path / "s.nc")
    assert cut.vs.dims == ("depth", "distance")
    assert cut.moho.dims == cut.longitude.dims == ("distance",)
    assert (cut.moho[0], cut.vs.interp(depth=10)[0]) == pytest.approx((45.465, 3.589))
    assert mohoscope("map", "epcrust", "vs", "--depth", "10", "-o", tmp_path / "m.nc")[0] == 0
    assert xr.load_dataset(tmp_path / "m.nc").vs.sel(longitude=9.5, latitude=46.5) == pytest.approx(3.589)


def test_all_named_profiles_in_one_call(mohoscope, tmp_path):
    assert (
        mohoscope(
            "section", "epcrust", "vs", "--profile", "all", "--samples", "5,5", "-o", tmp_path / "s.csv"
        )[0]
        == 0
    )
    assert len(list(tmp_path.iterdir())) == 15
    assert (tmp_path / "s-NFP-20-West.csv").exists()


@pytest.mark.parametrize(("width", "millimetres"), [("single", 84), ("double", 174)])
def test_a_figure_has_the_width_of_a_column_and_nothing_at_its_edge(mohoscope, tmp_path, width, millimetres):
    for command in (
        "map epcrust moho --region 4,17,43,49",
        "section litho1 vs --profile EGT --overlay alps-hk-2020",
    ):
        assert mohoscope(*command.split(), "--width", width, "-o", tmp_path / "f.png")[0] == 0
        pixels = np.asarray(Image.open(tmp_path / "f.png").convert("L"))
        assert pixels.shape[1] == pytest.approx(millimetres / 25.4 * 400, abs=1)
        assert pixels[[0, -1]].min() == pixels[:, [0, -1]].min() == 255
