import numpy as np
import pytest
import xarray as xr

from compute import InputError, open_model, open_observations
from compute.formats import write
from compute.formats.options import Question, ReadOptions

ROWS = "9.5,46.5,1200,-150.5\n8.25,45.75,300,12\n11,44.5,45,-80\n"
GDF = """generating_institute     a test
           modelname     SYNTHETIC
          functional     {functional}  (a remark)
                unit     mgal
            gridstep       1.0000
{height}number_of_gridpoints             4
            gapvalue        9999999.0000

          longitude    latitude   {column}  {functional}
            [deg.]      [deg.]    {unit}  [mgal]
end_of_head ==========
  359.0000  47.0000 {h}  12.5
  360.0000  47.0000 {h}  -3.2
  359.0000  46.0000 {h}  9999999.0000
  360.0000  46.0000 {h}  40.0000
"""
NO_HEIGHT = {"height": "", "column": "", "unit": "", "h": ""}


def opened(tmp_path, text, name="survey.csv", **options):
    (tmp_path / name).write_text(text)
    return open_observations(tmp_path / name, **options)


def grid(tmp_path, name, variable, **attrs):
    values = xr.DataArray(
        [[-20.0, -25, -30], [-35, -40, -45]], {"lat": [46, 47], "lon": [8, 9, 10]}, attrs=attrs
    )
    values.to_dataset(name=variable).to_netcdf(tmp_path / name)
    return tmp_path / name


@pytest.mark.parametrize(
    ("header", "options", "quantity", "scale"),
    [
        ("lon,lat,height_m,bouguer", {}, "bouguer", 1),
        ("Longitude,Latitude,Elevation,Free-air anomaly (mGal)", {}, "free_air", 1),
        ("lon,lat,H (m),gravity_disturbance_mgal", {}, "disturbance", 1),
        ("lon,lat,h,CBA [mGal]", {}, "bouguer", 1),
        ("lon,lat,alt,FAA", {}, "free_air", 1),
        ("lon,lat,alt,BA", {"kind": "gravity"}, "bouguer", 1),
        ("lon,lat,elev,CBA", {}, "bouguer", 1),
        ("lon,lat,elev,Bouguer (g.u.)", {}, "bouguer", 0.1),
        ("lon,lat,elev,Bouguer (10^-5 m/s2)", {}, "bouguer", 1),
        ("lon,lat,elev,Disturbance (10⁻⁶ m/s²)", {}, "disturbance", 0.1),
        ("lon,lat,z_m,Bouguer (gu)", {}, "bouguer", 0.1),
        ("lon,lat,height,g (mGal)", {"reduction": "free-air"}, "free_air", 1),
        ("a,b,c,d", {"columns": "lon,lat,height_m,bouguer"}, "bouguer", 1),
    ],
)
def test_a_table_says_what_its_gravity_is(tmp_path, header, options, quantity, scale):
    data = opened(tmp_path, f"{header}\n{ROWS}", **options)
    assert data.kind == "gravity"
    assert data.dataset[quantity].values == pytest.approx(scale * np.array([-150.5, 12, -80]))
    assert data.dataset.height.values == pytest.approx([1.2, 0.3, 0.045])


@pytest.mark.parametrize(
    ("text", "options", "option"),
    [
        (f"lon,lat,height_m,gravity_mgal\n{ROWS}", {}, "reduction"),
        (f"lon,lat,height_m,gravity anomaly\n{ROWS}", {}, "reduction"),
        ("lon,lat,bouguer\n9,46,-150\n10,47,-100\n", {}, "height"),
        ("lon,lat,height,bouguer\n9,46,1.2,-150\n10,47,3,-100\n", {}, "depth_unit"),
        (
            "lon,lat,h_m,simple bouguer,complete bouguer\n9,46,900,-150,-140\n10,47,300,-10,-9\n",
            {},
            "columns",
        ),
        (ROWS, {"kind": "gravity"}, "columns"),
    ],
)
def test_what_a_table_does_not_say_is_asked(tmp_path, text, options, option):
    with pytest.raises(Question) as asked:
        opened(tmp_path, text, **options)
    assert asked.value.option == option


def test_a_slab_s_pull_is_no_anomaly(tmp_path):
    text = "lon,lat,h_m,free_air,bouguer_slab\n9,46,900,20,100.8\n10,47,300,-10,33.6\n"
    assert set(opened(tmp_path, text).dataset) == {"longitude", "latitude", "height", "free_air"}


def test_a_ship_is_at_sea_level_however_shallow_the_floor_and_a_pit_is_not(tmp_path):
    data = opened(tmp_path, "lon,lat,elevation_m,free_air\n13.4,44.3,-60,-20\n6.5,50.9,-200,5\n")
    assert data.dataset.height.values == pytest.approx([0, -0.2])


def test_options_come_back_from_json_as_they_were():
    for options in (ReadOptions(), ReadOptions.parse(height=10, origin="9,46", periods=[5, 10])):
        assert ReadOptions.model_validate_json(options.model_dump_json()) == options


def test_absolute_gravity_is_refused(tmp_path):
    with pytest.raises(InputError, match="normal gravity"):
        opened(tmp_path, "lon,lat,h_m,gravity\n9,46,900,980412.3\n10,47,400,980655\n", reduction="bouguer")


def test_a_grid_is_gravity_by_its_name_or_the_user_s_word_and_still_opens_as_a_map(tmp_path):
    named = grid(tmp_path, "a.nc", "z", long_name="Bouguer anomaly", units="mGal")
    nameless = grid(tmp_path, "b.nc", "z")
    for data in (
        open_observations(named, height=4),
        open_observations(nameless, reduction="bouguer", height="4"),
    ):
        point = data.dataset.isel(point=5)
        assert [point[name].item() for name in ("longitude", "latitude", "height", "bouguer")] == [
            10,
            47,
            4,
            -45,
        ]
    assert np.isnan(open_observations(named, height="ground").dataset.height).all()
    assert open_model(named).sample("gravity", 10, 47) == -45


@pytest.mark.parametrize("ending", ["csv", "nc"])
def test_written_gravity_reads_back(tmp_path, ending):
    data = opened(tmp_path, "lon,lat,h_m,bouguer,free_air,error\n9,46,900,-150,-40,2\n10,47,300,-10,25,1\n")
    write(data, tmp_path / f"again.{ending}")
    xr.testing.assert_allclose(open_observations(tmp_path / f"again.{ending}").dataset, data.dataset)


@pytest.mark.parametrize(
    ("functional", "changes", "quantity", "height"),
    [
        ("gravity_disturbance_sa", {"height": "height_over_ell  10000.0 m\n"}, "disturbance", 10),
        ("gravity_anomaly", {"column": "h_over_geoid", "unit": "[meter]", "h": "8.0"}, "free_air", 0.008),
        ("gravity_anomaly_bg", {}, "bouguer", np.nan),
    ],
)
def test_icgem_s_grids(tmp_path, functional, changes, quantity, height):
    data = opened(tmp_path, GDF.format(functional=functional, **NO_HEIGHT | changes), "model.gdf").dataset
    assert data[quantity].values.tolist() == [12.5, -3.2, 40]
    assert data.longitude.values.tolist() == [-1, 0, 0]
    assert data.height.values == pytest.approx(height, nan_ok=True)


@pytest.mark.parametrize(
    ("functional", "end", "message"),
    [
        ("geoid", None, "holds geoid"),
        ("gravity_anomaly_bg", -4, "truncated"),
        ("gravity_anomaly_bg", -12, "line 15"),
    ],
)
def test_an_icgem_grid_that_cannot_be_used_says_why(tmp_path, functional, end, message):
    with pytest.raises(InputError, match=message):
        opened(tmp_path, GDF.format(functional=functional, **NO_HEIGHT)[:end], "model.gdf")
