import csv
import io

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import compute
from compute.formats import write
from compute.formats.containers import csv_writer
from compute.formats.writing import streamed
from dashboard.features.explore.files import write_column
from dashboard.features.explore.scene.probe import probe_scene
from dashboard.terminal.inputs import Inputs
from dashboard.views.model import ModelView

CITATION = 'Someone (2020),=2+2;@SUM(A1)|+A1,"=1", =3,-2+3,-4.5'


def formulas_in(text):
    rows = (row for mark in ",;|" for row in csv.reader(text.splitlines(), delimiter=mark))
    cells = {cell.strip() for row in rows for cell in row}
    return {cell for cell in cells if cell.startswith(("=", "@", "+A", "-2+"))}


def test_no_citation_becomes_a_formula_and_each_reads_back(tmp_path):
    model = compute.open_model("iasp91").with_attrs(citation=CITATION)
    write(model, tmp_path / "model.geocsv")
    write(model, tmp_path / "model.nc")
    write_column(probe_scene(ModelView(model=str(tmp_path / "model.nc")), Inputs()), tmp_path / "column.csv")
    for name in ("model.geocsv", "column.csv"):
        text = (tmp_path / name).read_text(encoding="utf-8")
        assert "=2+2" in text and not formulas_in(text)
    assert compute.open_model(tmp_path / "model.geocsv").citation == CITATION
    assert pd.read_csv(tmp_path / "column.csv", comment="#").columns[0] == "depth (km)"


def test_no_label_becomes_a_formula_and_each_reads_back(tmp_path):
    labels = ["B,=2+2", "=1+1", "O'Higgins"]
    points = compute.open_observations(
        pd.DataFrame({"station": labels, "lon": [8, 9, 10], "lat": 46, "moho": 35})
    )
    write(points, tmp_path / "points.csv")
    assert not formulas_in((tmp_path / "points.csv").read_text(encoding="utf-8"))
    assert compute.open_observations(tmp_path / "points.csv").dataset.label.values.tolist() == labels


@pytest.mark.parametrize("dtype", ["f4", "f8", ">f4"])
def test_a_table_in_pieces_is_what_pandas_writes(monkeypatch, dtype):
    monkeypatch.setattr(csv_writer, "_CELLS_AT_ONCE", 50)
    random = np.random.default_rng(0)
    cube = (random.normal(size=(3, 5, 7)) * 10.0 ** random.integers(-9, 20, (3, 5, 7))).astype(dtype)
    cube[0, 0, :5] = np.nan, np.inf, 0, -0.0, 1e-4
    dims = ("depth", "latitude", "longitude")
    dataset = xr.Dataset(
        {"a": (dims, cube), "b": (dims[1:], cube[1] > 0), "c": ("depth", ["x,y", 'a "b"', ""])},
        {"depth": [0, 5, 10], "latitude": np.linspace(45, 46, 5), "longitude": np.linspace(-1, 1, 7)},
    )
    pieces = list(streamed(dataset, ".csv"))
    frame = dataset.assign(a=dataset.a.astype(dtype[-2:])).to_dataframe(dims).reset_index()
    expected = io.StringIO()
    frame[["longitude", "latitude", "depth", "a", "b", "c"]].to_csv(
        expected, index=False, lineterminator="\n"
    )
    assert len(pieces) > 10
    assert b"".join(pieces[1:]).decode() == expected.getvalue().partition("\n")[2]
