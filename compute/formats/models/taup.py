"""TauP's 1-D models: .tvel and .nd.

Read by hand, since ObsPy's reader is for whole Earths with a density, and names no faulty line.
"""

import re
from itertools import pairwise
from pathlib import Path

import numpy as np
import xarray as xr

from compute.earth import Model
from compute.earth.geodesy import EARTH_RADIUS
from compute.formats.files.input_file import InputFile
from compute.formats.models.column_export import (
    DEPTH,
    VS,
    as_line,
    nodes_of,
    save,
    split_at_sea_level,
    title_of,
)
from compute.formats.models.depth_column import (
    USUAL_ORDER,
    as_columns,
    in_standard_units,
    of_nodes,
)
from compute.formats.normalise.variable import Variable
from compute.formats.options import Reading
from compute.formats.tables.cell_text import is_number, numbers_of

__all__: list[str] = []

_TVEL_TITLE_LINES = 2
_CORE_FROM = 1000  # km; shallower fluids are seas


def detect(source: InputFile) -> bool:
    return bool(source.opening) and (
        source.suffix in (".tvel", ".nd") or "mantle" in source.first_lines[:200]
    )


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    rows: list[list[float]] = []
    moho = None
    for number, line in enumerate(source.lines(reading), 1):
        words = re.split(r"#|//", line)[0].split()
        may_be_title = source.suffix == ".tvel" and number <= _TVEL_TITLE_LINES
        if not words or (may_be_title and not all(map(is_number, words[:3]))):
            continue
        if len(words) == 1 and not is_number(words[0]):
            if rows and words[0].lower() in ("mantle", "moho"):
                moho = rows[-1][DEPTH]
        elif rows or is_number(words[0]):
            least = min(len(rows[0]), 4) if rows else 3  # The first row says whether there are densities.
            rows.append(numbers_of(" ".join(words), number, reading, least))
    depth, *columns = as_columns(rows, reading)
    values = [Variable(name, column) for name, column in zip(USUAL_ORDER, columns, strict=False)]
    return of_nodes(depth, in_standard_units(values), reading, moho)


def write_tvel(dataset: xr.Dataset, path: Path) -> None:
    nodes, model = _whole_earth(dataset)
    save(path, [f"P: {title_of(model)}", f"S: {title_of(model)}", *map(as_line, nodes)])


def write_nd(dataset: xr.Dataset, path: Path) -> None:
    nodes, model = _whole_earth(dataset)
    moho = float(model.dataset.get("moho", np.nan))
    lines = [f"# {title_of(model)}", as_line(nodes[0])]
    for above, below in pairwise(nodes):
        depth = below[DEPTH]
        is_step = above[DEPTH] == depth
        changes_state = (above[VS] == 0) != (below[VS] == 0)
        if is_step and abs(depth - moho) < 1e-4:
            lines.append("mantle")
        elif is_step and depth > _CORE_FROM and changes_state:
            lines.append("inner-core" if below[VS] else "outer-core")
        lines.append(as_line(below))
    save(path, lines)


def _whole_earth(dataset: xr.Dataset) -> tuple[np.ndarray, Model]:
    """TauP takes the last depth for the Earth's radius, and needs rock at depth zero."""
    nodes, model = nodes_of(dataset, EARTH_RADIUS)
    nodes = split_at_sea_level(nodes)
    top, *top_values = nodes[0]
    if top > 0:
        return np.vstack([[0, *top_values], nodes]), model
    at_sea_level = np.searchsorted(nodes[:, DEPTH], 0, "right") - 1
    return nodes[at_sea_level:], model
