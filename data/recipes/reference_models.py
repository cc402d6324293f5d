"""The 1-D reference models, from the tables in ObsPy's TauP and in data/tables/."""

from importlib.resources import files

import numpy as np
import xarray as xr

from data.sources import TABLES, Sources, write

# The file, its lines of heading, and the depths in km of its Conrad and Moho.
_MODELS = {
    "iasp91": ("iasp91.tvel", 2, 20.0, 35.0),
    "ak135": ("ak135.tvel", 2, 20.0, 35.0),
    "jb": ("jb.nd", 0, 15.0, 33.0),
    "prem": ("prem.nd", 0, 15.0, 24.4),
}


def _zielhuis(depth: np.ndarray, vs: np.ndarray) -> xr.Dataset:
    """Table 2.1 of Zielhuis (1992), continued by iasp91."""
    table = np.loadtxt(TABLES / "zielhuis-1992.csv", delimiter=",", skiprows=1)
    base = table[-1, 0]
    nodes = np.vstack([table, [base, np.interp(base, depth, vs)], np.column_stack([depth, vs])[depth > base]])
    return xr.Dataset({"vs": ("depth", nodes[:, 1]), "topography": 0.0, "moho": 33.0}, {"depth": nodes[:, 0]})


def build(sources: Sources) -> None:
    for name, (file, heading, conrad, moho) in _MODELS.items():
        lines = (files("obspy") / "taup" / "data" / file).read_text().splitlines()[heading:]
        depth, *columns = np.array([row for line in lines if len(row := line.split()) > 3], dtype=float).T
        assert (depth == conrad).sum() == (depth == moho).sum() == 2
        names = ("vp", "vs", "density", "qp", "qs")
        variables = {key: ("depth", values) for key, values in zip(names, columns, strict=False)}
        dataset = xr.Dataset(
            {**variables, "topography": 0.0, "conrad": conrad, "moho": moho}, {"depth": depth}
        )
        for key in {"qp", "qs"} & {*variables}:
            dataset[key].attrs["long_name"] = key.capitalize()
        write(name, dataset)
        if name == "iasp91":
            write("zielhuis92", _zielhuis(depth, columns[1]))
