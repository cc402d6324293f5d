"""Writing a 1-D model for TauP (.tvel, .nd), CPS (model96) and NonLinLoc (LAYER lines)."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import xarray as xr

from compute.earth import Model
from compute.earth.column import Column
from compute.earth.geodesy import EARTH_RADIUS
from compute.errors import InputError
from compute.formats.normalise.axes import horizontal
from compute.formats.subset import column

__all__: list[str] = []

_FIELDS = ("depth", "vp", "vs", "density")
_MODEL96 = [
    "ISOTROPIC",
    "KGS",
    "FLAT EARTH",
    "1-D",
    "CONSTANT VELOCITY",
    "LINE08",
    "LINE09",
    "LINE10",
    "LINE11",
]
_MODEL96_NAMES = "H(KM) VP(KM/S) VS(KM/S) RHO(GM/CC) QP QS ETAP ETAS FREFP FREFS"
_SEA_WATER = (1.5, 0.0, 1.02)


def _nodes(dataset: xr.Dataset, bottom: float | None = None) -> tuple[np.ndarray, Model]:
    """Rows of depth, Vp, Vs and density, completed where the model lacks any."""
    if horizontal(dataset) or "kind" in dataset.attrs or "field" in dataset.attrs:
        raise InputError("This format holds one column of a model; choose the place with --at LON,LAT.")
    model = Model(dataset)
    whole = all(name in dataset and dataset[name].notnull().all() for name in _FIELDS)
    if not whole or (bottom and dataset["depth"][-1] < bottom):
        model = column(model, 0, 0, bottom or (float(dataset["depth"][-1]) if "depth" in dataset else None))
    return np.column_stack([model.dataset[name] for name in _FIELDS]), model


def _title(model: Model) -> str:
    return " ".join(model.title.split())


def _row(values: np.ndarray | list[float]) -> str:
    return " ".join(f"{value:12.6f}" for value in values)


def _save(path: Path, lines: list[str]) -> None:
    path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")


def _split_at_sea_level(nodes: np.ndarray) -> np.ndarray:
    if nodes[0, 0] >= 0 or 0 in nodes[:, 0] or nodes[-1, 0] < 0:
        return nodes
    at_zero = [np.interp(0, nodes[:, 0], values) for values in nodes.T]
    return np.insert(nodes, np.searchsorted(nodes[:, 0], 0), [0, *at_zero[1:]], axis=0)


def _whole_earth(dataset: xr.Dataset) -> tuple[np.ndarray, Model]:
    """TauP takes the last depth for the Earth's radius, and needs rock at depth zero."""
    nodes, model = _nodes(dataset, EARTH_RADIUS)
    nodes = _split_at_sea_level(nodes)
    if nodes[0, 0] > 0:
        return np.vstack([[0, *nodes[0, 1:]], nodes]), model
    return nodes[np.searchsorted(nodes[:, 0], 0, "right") - 1 :], model


def write_tvel(dataset: xr.Dataset, path: Path) -> None:
    nodes, model = _whole_earth(dataset)
    _save(path, [f"P: {_title(model)}", f"S: {_title(model)}", *map(_row, nodes)])


def write_nd(dataset: xr.Dataset, path: Path) -> None:
    nodes, model = _whole_earth(dataset)
    moho = float(model.dataset.get("moho", np.nan))
    lines = [f"# {_title(model)}", _row(nodes[0])]
    for above, below in pairwise(nodes):
        if above[0] == below[0] and abs(below[0] - moho) < 1e-4:
            lines.append("mantle")
        elif above[0] == below[0] > 1000 and (above[2] == 0) != (below[2] == 0):
            lines.append("inner-core" if below[2] else "outer-core")
        lines.append(_row(below))
    _save(path, lines)


def _pieces(nodes: np.ndarray) -> np.ndarray:
    """As (quantity, piece, top or bottom), without the pieces of no thickness."""
    return np.stack([nodes[:-1], nodes[1:]], axis=-1)[np.diff(nodes[:, 0]) > 0].transpose(1, 0, 2)


def write_model96(dataset: xr.Dataset, path: Path) -> None:
    nodes, model = _nodes(dataset)
    depth, vp, vs, density = _pieces(_split_at_sea_level(nodes))
    layers = np.column_stack(Column(depth, vp, vs, density, {}).layers(step=0.02))
    # CPS marks the layers above its reference level, here the sea, by a negative thickness.
    layers[nodes[0, 0] + np.cumsum(layers[:, 0]) < 1e-6, 0] *= -1
    if nodes[0, 0] > 0:
        layers = np.vstack([[nodes[0, 0], *_SEA_WATER], layers])
    rows = [f"{_row(layer)} 0.0 0.0 0.0 0.0 1.0 1.0" for layer in layers]
    _save(path, ["MODEL.01", _title(model)[:80], *_MODEL96, _MODEL96_NAMES, *rows])


def write_layers(dataset: xr.Dataset, path: Path) -> None:
    nodes, model = _nodes(dataset)
    depth, *values = _pieces(nodes)
    columns = [part for v in values for part in (v[:, 0], (v[:, 1] - v[:, 0]) / (depth[:, 1] - depth[:, 0]))]
    rows = [
        *np.column_stack([depth[:, 0], *columns]),
        [depth[-1, 1], *(x for v in values for x in (v[-1, 1], 0))],
    ]
    _save(path, [f"# {_title(model)}", *("LAYER " + " ".join(f"{x:14.9f}" for x in row) for row in rows)])
