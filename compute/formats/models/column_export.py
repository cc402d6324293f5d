"""A column of a model as the nodes that the writers of 1-D models print."""

from pathlib import Path

import numpy as np
import xarray as xr

from compute.earth import Model
from compute.errors import InputError
from compute.formats.models.subset import column
from compute.formats.normalise.axes import horizontal

__all__: list[str] = []

FIELDS = ("depth", "vp", "vs", "density")
DEPTH = FIELDS.index("depth")
VS = FIELDS.index("vs")


def nodes_of(dataset: xr.Dataset, bottom: float | None = None) -> tuple[np.ndarray, Model]:
    """Rows of depth, Vp, Vs and density, completed where the model lacks any."""
    if horizontal(dataset) or "kind" in dataset.attrs or "field" in dataset.attrs:
        raise InputError("This format holds one column of a model; choose the place with --at LON,LAT.")
    model = Model(dataset)
    whole = all(name in dataset and dataset[name].notnull().all() for name in FIELDS)
    if not whole or (bottom and dataset["depth"][-1] < bottom):
        base = float(dataset["depth"][-1]) if "depth" in dataset else None
        model = column(model, 0, 0, bottom or base)
    return np.column_stack([model.dataset[name] for name in FIELDS]), model


def title_of(model: Model) -> str:
    return " ".join(model.title.split())


def as_line(values: np.ndarray | list[float]) -> str:
    return " ".join(f"{value:12.6f}" for value in values)


def save(path: Path, lines: list[str]) -> None:
    path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")


def split_at_sea_level(nodes: np.ndarray) -> np.ndarray:
    depth, *fields = nodes.T
    if depth[0] >= 0 or 0 in depth or depth[-1] < 0:
        return nodes
    at_zero = [np.interp(0, depth, values) for values in fields]
    return np.insert(nodes, np.searchsorted(depth, 0), [0, *at_zero], axis=0)


def pieces_of(nodes: np.ndarray) -> np.ndarray:
    """As (quantity, piece, top or bottom), without the pieces of no thickness."""
    pieces = np.stack([nodes[:-1], nodes[1:]], axis=-1)
    has_thickness = np.diff(nodes[:, DEPTH]) > 0
    return pieces[has_thickness].transpose(1, 0, 2)
