"""A table as people save or type it reads as the clean one does."""

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from compute.errors import InputError
from compute.formats import open_model, open_observations
from compute.formats.options import Question, Reading
from compute.formats.tables import bulk
from compute.formats.tables.layout import Layout

ROWS = [(9 + i / 2, 46 + j / 4, 30.25 + 2 * i + j) for j in range(3) for i in range(4)]


def text(header="lon,lat,moho\n", row="{0},{1},{2}\n", footer="", rows=ROWS):
    return header + "".join(row.format(*values, values[2] * 1000) for values in rows) + footer


def commas(content):
    return content.replace(".", ",")


FORMS = {
    "clean": text(),
    "byte-order mark": text().encode("utf-8-sig"),
    "utf-16": text("lon\tlat\tmoho\r\n", "{0}\t{1}\t{2}\r\n").encode("utf-16"),
    "utf-16 without a mark": text().encode("utf-16-be"),
    "windows-1252": text("Länge (°),Breite (°),Moho (km)\n").encode("cp1252"),
    "carriage returns": text().replace("\n", "\r"),
    "semicolons": commas(text("lon;lat;moho\n", "{0};{1};{2}\n")),
    "excel's hint": commas(text("sep=;\nlon;lat;moho\n", "{0};{1};{2}\n")),
    "spaces and decimal commas": commas(text("lon lat moho\n", "{0} {1} {2}\n")),
    "quoted decimal commas": commas(text(row='"{0}","{1}","{2}"\n')),
    "upper case": text("LONGITUDE,LATITUDE,MOHO DEPTH\n"),
    "unit in brackets": text("Lon (deg),Lat (deg),Moho [m]\n", "{0},{1},{3}\n"),
    "unit as a suffix": text("lon,lat,depth_m\n", "{0},{1},{3}\n"),
    "row of units": text("lon,lat,moho\ndeg,deg,m\n", "{0},{1},{3}\n"),
    "spaced names": text("Lat Lon Moho depth (km)\n", "{1} {0} {2}\n"),
    "names in a comment": text("# made in 2020, version 2\n# lat lon moho\n", "{1} {0} {2}\n"),
    "order in a sentence": text("The rows give latitude and longitude, then the value\n", "{1} {0} {2}\n"),
    "title": text("Moho of 2020, 3 plates, 12 points,,\n,,\nlon,lat,moho\n"),
    "title and no names": text("Alpine survey results\n", "{0} {1} {2}\n"),
    "blank rows": text(row="{0},{1},{2}\n\n,,\n"),
    "footer": text(footer="\nTable 1. Depths of 2020, after 2 surveys.\n"),
    "totals": text(footer="Mean,46.25,34.25\n"),
    "tabs and spaces": text("lon\tlat   moho\n", " {0}\t{1}  {2} \n"),
    "comma and space": text("", "{0}, {1}, {2}\n"),
    "trailing delimiters": text("lon,lat,moho,\n", "{0},{1},{2},\n"),
    "row numbers": ",lon,lat,moho\n" + "".join(f"{n},{x},{y},{z}\n" for n, (x, y, z) in enumerate(ROWS)),
    "row names as in R": '"lon" "lat" "moho"\n'
    + "".join(f'"{n}" {x} {y} {z}\n' for n, (x, y, z) in enumerate(ROWS, 1)),
    "negative": text(row="{0},{1},−{2}\n"),
    "hemispheres": text(row="{0}°E,{1}°N,{2}\n"),
    "thousands": text("lon,lat,moho_m\n", '{0},{1},"{3:,.0f}"\n'),
    "exponents": text(row="{0:E},{1:E},{2:E}\n").replace("E+", "D+"),
    "repeated header": text() + text(rows=[]),
    "units in the cells": text(row="{0},{1},{3} m\n"),
    "units twice": text("lon,lat,moho_m\n,,m\n", "{0},{1},{3}\n"),
    "line break in a name": text('lon,lat,"Moho\n(m)"\n', "{0},{1},{3}\n"),
    "other words": text("Lon,Lat,Profondeur du Moho (km)\n"),
    "camel case": text("StationLon,StationLat,MohoDepthKm\n"),
    "reversed": text(rows=ROWS[::-1]),
}


@pytest.fixture(params=["line by line", "pandas", "huge"])
def each_way(request, monkeypatch):
    if request.param != "line by line":
        monkeypatch.setattr(bulk, "PANDAS_FROM_BYTES", 0)
    if request.param == "huge":
        monkeypatch.setattr(bulk, "HUGE_FROM_BYTES", 0)


def save(folder, content, name="table.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def check(model):
    assert model.dataset["moho"].shape == (3, 4)
    longitude, latitude, moho = np.array(ROWS).T
    np.testing.assert_allclose(model.sample("moho", longitude, latitude), moho, rtol=1e-12)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_surface(tmp_path, each_way, form):
    check(open_model(save(tmp_path, FORMS[form]), field="moho"))


def test_a_workbook_is_read_from_the_sheet_with_the_numbers(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on version", 2, "of", 2020])
    sheet = book.create_sheet("Data")
    for row in [
        ["Moho survey"],
        [],
        [None, "Lat", "Lon", "Moho\n(km)"],
        *([None, y, x, z] for x, y, z in ROWS),
    ]:
        sheet.append(row)
    book.save(tmp_path / "survey.xlsx")
    check(open_model(tmp_path / "survey.xlsx"))
    with pytest.raises(Question, match="Sheet, Data"):
        open_model(tmp_path / "survey.xlsx", sheet="Moho")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text().replace("32.25", "3z.25", 1), "'3z.25' on line 3"),
        (text("").replace("30.25", "3O.25", 1), "'3O.25' on line 1"),
        (text(row="{0} {1} {2}\n").replace("46.0 32.25", "32.25"), "2 values on line 3 and 3"),
        (text().replace("32.25", "32,25", 1), "4 values on line 3 and 3"),
        (text(row="{0} {1} {2}\n")[:-7], "truncated"),
        (text()[:-7], "truncated"),
        (text("lat,lon,moho\n", "1{0},{1},{2}\n"), "latitude of 110.5"),
        (text(row="{0},{1},NaN\n"), "no values"),
        ("lon,lat,moho\n", "no rows"),
        ("", "empty"),
    ],
)
def test_a_faulty_table_is_refused_with_the_place(tmp_path, each_way, content, message):
    with pytest.raises(InputError, match=f"table.csv .*{message}"):
        open_model(save(tmp_path, content), field="moho")


def test_an_assumed_column_order_is_stated_and_can_be_corrected(tmp_path):
    path = save(tmp_path, text("", "{0} 2{1:.2f} {2}\n").replace(" 246", " 26"))
    assert "assumed to be longitude, then latitude" in open_model(path, field="moho").assumptions[0]
    assert open_model(path, field="moho").region == (9, 10.5, 26, 26.5)
    assert open_model(path, field="moho", order="lat-lon").region == (26, 26.5, 9, 10.5)
    assert open_model(path, columns="lat,lon,conrad").sample("conrad", 26, 9) == 30.25


def test_latitude_first_is_assumed_when_only_that_lands_in_central_europe(tmp_path):
    model = open_model(save(tmp_path, text("", "{1} {0} {2}\n")), field="moho")
    check(model)
    assert "--order to lon-lat" in model.assumptions[0]


def test_a_point_that_may_group_thousands_is_asked_about(tmp_path):
    rows = "".join(commas(f"{x};{y};") + f"{z:.3f}\n" for x, y, z in ROWS)
    path = save(tmp_path, "lon;lat;moho_m\n" + rows)
    with pytest.raises(Question, match="thousands or decimals") as raised:
        open_model(path)
    assert raised.value.option == "decimal"
    check(open_model(path, decimal="comma"))


@pytest.mark.parametrize("fill", ["99999", "-999", "-9999.0", "NaN", "", "n/a", "#DIV/0!", "1e36"])
def test_a_fill_is_a_hole(tmp_path, fill):
    model = open_model(save(tmp_path, text().replace("30.25", fill, 1)))
    assert np.isnan(model.sample("moho", 9.1, 46.1))
    assert model.sample("moho", 10.5, 46.5) == 38.25


def test_a_sea_floor_at_999_metres_is_no_fill(tmp_path):
    rows = [(x, y, -999 + 10 * (z - 30.25)) for x, y, z in ROWS]
    assert (
        open_model(save(tmp_path, text("lon,lat,elevation_m\n", rows=rows))).sample("topography", 9, 46)
        == -0.999
    )


def test_of_two_depths_at_a_node_the_shallower_counts(tmp_path):
    model = open_model(save(tmp_path, text(rows=[(9.0, 46.0, 21.0), *ROWS, (9.5, 46.0, 58.0)])))
    assert model.sample("moho", [9, 9.5], 46).tolist() == [21, 32.25]


def test_a_nameless_value_is_the_field_asked_for_and_else_the_one_in_the_file_name(tmp_path):
    path = save(tmp_path, text("x,y,z\n"), "conrad_2020.xyz")
    assert list(open_model(path).dataset) == ["conrad"]
    assert list(open_model(path, field="lab").dataset) == ["lab"]
    assert list(open_model(save(tmp_path, text("x,y,z\n")), field="moho_dip").dataset) == ["moho"]


def test_a_thickness_is_not_a_depth(tmp_path):
    path = save(tmp_path, text("lon,lat,Crustal thickness (km),elevation (m)\n", "{0},{1},{2},1500\n"))
    assert open_model(path).sample("moho", 9, 46) == 28.75
    alone = open_model(save(tmp_path, text("lon,lat,thickness\n")))
    assert 1 < alone.sample("thickness", 9.5, 46.5) - alone.sample("moho", 9.5, 46.5) < 3.2


def test_names_that_only_resemble_a_field_stay_their_own(tmp_path):
    header = "lon,lat,Sediment thickness (km),Vp below Moho,Moho temperature,Heat flow (mW/m2)\n"
    model = open_model(save(tmp_path, text(header, "{0},{1},2,8.1,600,60\n")))
    assert list(model.dataset) == ["sediment_thickness", "vp_below_moho", "moho_temperature", "heat_flow"]
    assert model.fields["heat_flow"].unit == "mW/m2"


def test_a_cube_keeps_its_discontinuity_and_its_maps(tmp_path):
    levels = [(0, 6000), (30, 6500), (30, 8000), (50, 8200)]
    rows = "".join(f"{x},{y},{-z * 1000},{v},{moho}\n" for x, y, moho in ROWS for z, v in levels)
    model = open_model(save(tmp_path, "lon,lat,z (m),Vp (m/s),moho\n" + rows))
    np.testing.assert_allclose(
        model.sample("vp", 9.2, 46.1, [15, 29.9999, 30.0001, 40]), [6.25, 6.5, 8, 8.1], atol=1e-4
    )
    check(model)


def test_a_cube_without_names_needs_only_its_field(tmp_path):
    path = save(tmp_path, "".join(f"{x} {y} {z} {3 + z / 50}\n" for z in (0, 10, 20) for x, y, _ in ROWS))
    with pytest.raises(Question, match="--field"):
        open_model(path)
    assert open_model(path, field="vs").sample("vs", 9.2, 46.1, 15) == pytest.approx(3.3)


def test_eucrust_has_two_layers(tmp_path):
    header = "X\tY\tUC\tLC\tAVCRUST\tTopo   Basement\tUC/LC\tMoho\r\n"
    path = save(
        tmp_path, text(header, "{0}\t{1}\t6.0\t6.8\t6.4\t1.5\t-0.5\t15\t{2}\r\n", "\r\nTable1. A model.\r\n")
    )
    model = open_model(path)
    check(model)
    assert model.sample("vp", 9.2, 46.2, [0, 14.9, 15.1]) == pytest.approx([6, 6, 6.8])
    assert model.sample("basement", 9, 46) == -0.5


def test_station_results_keep_their_labels_and_errors(tmp_path):
    content = (
        "Net;Station;Lat;Lon;Elev (m);H (km);σH;Vp/Vs;Vp/Vs err\n"
        "CH;0012;46,5;9,5;1500;45,5;2,0;1,75;0,05\n"
        "NA;=Zürich;47,5;368,5;500;30;;1,7;0,04\n"
    ).replace("σH", "H error")
    points = open_observations(save(tmp_path, content)).dataset
    assert points.attrs["kind"] == "moho-points"
    assert points["label"].values.tolist() == ["CH.0012", "NA.=Zürich"]
    assert points["longitude"].values.tolist() == [9.5, 8.5]
    assert points["elevation"].values.tolist() == [1.5, 0.5]
    np.testing.assert_equal(points["thickness_plus"].values, [2, np.nan])
    assert points["vpvs_minus"].values.tolist() == [0.05, 0.04]


def test_an_error_without_a_unit_shares_that_of_its_value(tmp_path):
    points = open_observations(save(tmp_path, text("lon,lat,depth_m,error\n", "{0},{1},{3},1500\n"))).dataset
    assert (points["moho"][0], points["moho_minus"][0]) == (30.25, 1.5)


def test_a_single_pick_is_a_table(tmp_path):
    assert open_observations(save(tmp_path, "9.5 46.5 45\n")).dataset["moho"].values.tolist() == [45]


@pytest.mark.parametrize("row", ["{0},{1},{2:.3f}\n", "{0} {1} {2:.3f}\n"])
def test_a_grid_that_is_cut_anywhere_in_a_row_is_refused(tmp_path, row):
    content = text("", row, rows=[(i, 40 + j, 30 + i / 7) for j in range(8) for i in range(10)])
    start = content.rindex("\n", 0, len(content) - 40) + 1
    for end in range(start + 1, content.index("\n", start) + 1):
        with pytest.raises(InputError, match="truncated"):
            open_model(save(tmp_path, content[:end]), field="moho")
    assert open_model(save(tmp_path, content.rstrip()), field="moho").dataset["moho"].shape == (8, 10)


def test_a_negative_velocity_is_no_data(tmp_path):
    rows = "".join(f"{x},{y},{z},{-1 if z == 0 else 3.5}\n" for x, y, _ in ROWS for z in (0, 5, 10))
    model = open_model(save(tmp_path, "lon,lat,depth,vs\n" + rows))
    np.testing.assert_equal(model.sample("vs", 9, 46, [2, 7]), [np.nan, 3.5])


def read_huge(content, delimiter):
    """The rows of two numbers, or the offset of the first irregular one."""
    data = content.encode()
    offsets = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(bulk, "PANDAS_FROM_BYTES", 0)
        patch.setattr(bulk, "HUGE_FROM_BYTES", 0)
        columns = bulk.read_bulk(
            data, 0, len(data), Layout(delimiter, (True, True)), Reading(), offsets.append
        )
    return offsets[0] if columns is None else np.column_stack(columns)


@given(
    rows=st.lists(st.tuples(st.floats(-1e6, 1e6), st.floats(-1e6, 1e6)), min_size=1),
    form=st.sampled_from(["{:.4f}", "{:+12.6f}", "{:.0f}.", "{:.7E}", "{:.25f}"]),
    delimiter=st.sampled_from(" ,\t;"),
)
def test_a_huge_table_reads_as_python_reads_it(rows, form, delimiter):
    cells = [[form.format(value if abs(value) > 1e-9 else 0) for value in row] for row in rows]
    found = read_huge("# note\n" + "".join(delimiter.join(row) + "\r\n" for row in cells), delimiter)
    np.testing.assert_allclose(found, np.array(cells, dtype=float), rtol=3e-16 * ("25" in form))


@pytest.mark.parametrize("row", ["1", "1 2 3", "1-2", "1.2.3 4", "1e 2", ". 2", "- 2", "1 n", "1 2x"])
@pytest.mark.parametrize(("before", "after"), [(0, 3), (1, 0), (37, 12)])
def test_the_irregular_row_of_a_huge_table_is_found(row, before, after):
    sound = "5 6\n# note\n"
    assert read_huge(sound * before + f"{row}\n" + sound * after, " ") == len(sound) * before


def test_a_number_that_overflows_is_no_data(tmp_path, each_way):
    rows = [(*ROWS[0][:2], "2e999"), *ROWS[1:]]
    moho = open_model(save(tmp_path, text(rows=rows))).dataset["moho"]
    assert moho.isnull().sum() == 1


def test_a_depth_beside_a_vpvs_is_the_moho(tmp_path):
    path = save(tmp_path, text("lon,lat,depth,vpvs\n", "{0},{1},{2},1.75\n"))
    assert list(open_observations(path).dataset) == ["longitude", "latitude", "moho", "vpvs"]
    check(open_model(path, field="vpvs"))
