"""The 1-D reference models, from the tables in ObsPy's TauP."""

from importlib.resources import files

import numpy as np
import xarray as xr

from data.sources import Sources, write

# The file, its lines of heading, and the depths in km of its Conrad and Moho.
_MODELS = {
    "iasp91": ("iasp91.tvel", 2, 20.0, 35.0),
    "ak135": ("ak135.tvel", 2, 20.0, 35.0),
    "prem": ("prem.nd", 0, 15.0, 24.4),
}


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
