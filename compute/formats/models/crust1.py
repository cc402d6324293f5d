"""CRUST1.0 (Laske et al. 2013): nine layers at every degree, in files without coordinates."""

import numpy as np
import xarray as xr

from compute.formats.files.input_file import InputFile
from compute.formats.normalise.axes import GEOGRAPHIC
from compute.formats.options import Reading
from compute.formats.tables.reader import read_table

__all__: list[str] = []

_FILES = {".vp": "vp", ".vs": "vs", ".rho": "density"}
# Each layer and the surface at its top.
_LAYERS = {
    "water": "water_top",
    "ice": "topography",
    "upper sediments": "upper_sediments_top",
    "middle sediments": "middle_sediments_top",
    "lower sediments": "lower_sediments_top",
    "upper crust": "basement",
    "middle crust": "middle_crust_top",
    "lower crust": "conrad",
    "mantle": "moho",
}
_SHOWN = ("topography", "basement", "conrad", "moho")
_MANTLE_KM = 20.0
_SHAPE = (180, 360)


def detect(source: InputFile) -> bool:
    if source.suffix not in (".bnds", *_FILES) or not source.first_lines:
        return False
    return len(source.first_lines[0].split()) == len(_LAYERS)


def read(sources: list[InputFile], reading: Reading) -> list[xr.Dataset]:
    grids = {source.suffix: _grid(source, reading.of(source.name)) for source in sources}
    if ".bnds" not in grids:
        raise reading.error("is part of CRUST1.0 and needs its depths; add crust1.bnds")
    depths = 0.0 - grids[".bnds"]
    surfaces = dict(zip(_LAYERS.values(), depths, strict=True))
    surfaces["topography"] = grids[".bnds"][list(_LAYERS).index("ice")]  # a height, as in the file
    reading.note(
        "The Conrad is the top of CRUST1.0's lower crust, and its boundaries were turned into depths."
    )
    coords = {"latitude": np.arange(-89.5, 90), "longitude": np.arange(-179.5, 180)}
    attrs = {"title": "CRUST1.0", "citation": "Laske, Masters, Ma and Pasyanos (2013), EGU2013-2658"}
    if len(grids) == 1:
        return [xr.Dataset({name: (GEOGRAPHIC, surfaces[name]) for name in _SHOWN}, coords, attrs)]

    surfaces["mantle_base"] = depths[-1] + _MANTLE_KM
    reading.note(f"The values below the Moho were continued for {_MANTLE_KM:g} km.")
    dataset = xr.Dataset(
        {
            name: (GEOGRAPHIC, depth, {} if name in _SHOWN else {"hidden": 1, "units": "km"})
            for name, depth in surfaces.items()
        },
        {**coords, "layer": list(_LAYERS), "boundary": list(surfaces)},
        attrs,
    )
    absent = np.diff(depths, axis=0, append=np.inf) <= 0
    for suffix in _FILES.keys() & grids.keys():
        values = (("layer", *GEOGRAPHIC), np.where(absent, np.nan, grids[suffix]))
        for end in ("top", "bottom"):
            dataset[f"{_FILES[suffix]}_{end}"] = values
    return [dataset]


def _grid(source: InputFile, reading: Reading) -> np.ndarray:
    """As (layer, latitude, longitude). The rows run east from 179.5°W, and south from 89.5°N."""
    table = read_table(source, reading)
    if (len(table), len(table.columns)) != (np.prod(_SHAPE), len(_LAYERS)):
        raise reading.error(f"has {len(table):,} of CRUST1.0's 64,800 rows of nine numbers; copy it again")
    return np.array(table.columns).reshape(-1, *_SHAPE)[:, ::-1].copy()
