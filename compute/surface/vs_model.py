"""From anomalies on cells and depth functions to a Model of Vs."""

from collections.abc import Callable
from typing import Any

import numpy as np

from compute.earth import Model
from compute.earth.completion import Completion
from compute.earth.gridded import Fields, GriddedField, gridded_model
from compute.earth.sites import HAIR
from compute.surface.equal_area import EqualAreaCells

__all__: list[str] = []

CITATION = "Inverted with Mohoscope after Zielhuis (1992), Geologica Ultraiectina 88"
_LEAST_VPVS = 1.45  # Vp is kept, and no rock's Vs comes closer to it.
_LEAST_SHARE = 0.5  # of the start's Vs
_LEAST_STEP = 0.003  # km/s of Vs that make a discontinuity

# From depths as (K, N) and the Moho as (N,) to each function's value as (K, N, functions).
DepthFunctions = Callable[[np.ndarray, np.ndarray], np.ndarray]


def just_inside(depth: np.ndarray) -> np.ndarray:
    """Nodes moved to their own side of a repeated depth."""
    repeated = np.diff(depth) == 0
    return depth + 10 * HAIR * (np.r_[False, repeated].astype(int) - np.r_[repeated, False])


def _depth_nodes(start: Completion, nodes: list[float]) -> np.ndarray:
    """Where the start or the depth functions bend; a depth where either steps comes twice."""
    bottom = max(nodes)
    knots = start.knots(bottom)
    is_one_dimensional = np.ptp(knots, axis=1).max() == 0
    if is_one_dimensional:
        bends = knots[:, 0]
        inner = bends[1:-1]
        above, below = (start.at(inner + side * 10 * HAIR).vs[:, 0] for side in (-1, 1))
        steps = inner[np.abs(below - above) > _LEAST_STEP]
    else:
        usual = start.reference.dataset["depth"].values
        steps = usual[1:][(np.diff(usual) == 0) & (usual[1:] > 100)]
        bends = np.r_[np.arange(-2, 70, 2.0), 70:210:10, usual[usual > 200], start.sites.store.depth]
    twice = np.union1d(steps, [node for node in nodes if nodes.count(node) > 1])
    depth = np.sort(np.r_[np.unique(np.r_[bends, nodes, twice]), twice])
    return depth[depth <= bottom]


def vs_model(
    cells: EqualAreaCells,
    start: Model,
    functions: DepthFunctions,
    anomaly: np.ndarray,
    tests: Fields,
    nodes: list[float],
    **attrs: Any,
) -> Model:
    """The start with its Vs changed. ``nodes`` are where the functions bend, or step if given twice."""
    east, north = np.meshgrid(cells.axes["longitude"], cells.axes["latitude"])
    completion = Completion(start, east, north, outside=True)
    depth = _depth_nodes(completion, nodes)
    rock = completion.at(just_inside(depth))
    weights = functions(just_inside(depth)[:, None], completion.moho)

    def cube(values: np.ndarray) -> np.ndarray:
        return np.einsum("knf,fn->kn", weights, values.reshape(len(values), -1)).reshape(-1, *east.shape)

    dvs = cube(cells.on_lattice(anomaly))
    usual = rock.vs.reshape(dvs.shape)
    vs = np.minimum(
        usual * np.maximum(1 + dvs / 100, _LEAST_SHARE),
        np.maximum(rock.vp.reshape(dvs.shape) / _LEAST_VPVS, usual),
    )
    dvs = 100 * (vs / usual - 1)
    fields = {
        "dvs": GriddedField(dvs, "Vs anomaly", "%"),
        "vs": GriddedField(vs, "Vs", "km/s"),
        "vp": GriddedField(rock.vp.reshape(dvs.shape), "Vp", "km/s"),
        "density": GriddedField(rock.density.reshape(dvs.shape), "Density", "g/cm3"),
        "moho": GriddedField(completion.moho.reshape(east.shape), "Moho depth", "km"),
        "topography": GriddedField(-completion.top.reshape(east.shape), "Topography", "km"),
        **{name: field._replace(values=cube(field.values)) for name, field in tests.items()},
    }
    note = f"Anomalies are against {start.title}, whose Vp, density and Moho are kept."
    return gridded_model({"depth": depth, **cells.axes}, fields, citation=CITATION, assumptions=note, **attrs)
