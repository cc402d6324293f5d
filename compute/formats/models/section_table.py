"""The rows of a straight section, as a ribbon."""

from dataclasses import replace

import numpy as np

from compute.earth.geodesy import distance_km
from compute.formats.normalise.ribbon import EDGES, centred, projection_along
from compute.formats.normalise.variable import Variable
from compute.formats.options import Reading
from compute.formats.tables.column_roles import Columns, select

__all__: list[str] = []


def is_sampled(columns: Columns, distance: Variable, reading: Reading) -> bool:
    """Whether the rows are even steps along a line, as a map's section is and measurements are not."""
    steps = np.diff(distance.values)
    if len(steps) < 2 or reading.wanted == "observations" or not np.allclose(steps, steps[0], rtol=1e-4):
        return False
    apart = distance_km(columns.x[:-1], columns.y[:-1], columns.x[1:], columns.y[1:])
    return bool(steps[0] > 0 and np.isclose(np.median(apart), steps[0], rtol=0.01))


def as_ribbon(columns: Columns, distance: Variable, reading: Reading) -> Columns:
    """From rows with a ``distance``: each stands on both edges."""
    crs = projection_along(distance.values, columns.x, columns.y, reading)
    count = len(columns.x)
    placed = replace(columns, x=centred(distance.values), crs=crs, numbers=columns.without(distance))
    return replace(select(placed, np.tile(np.arange(count), 2)), y=np.repeat(EDGES, count))
