"""Which nodes are resolved: those where rays cross, and where each of several patterns comes back.

Parallel rays cannot tell where along them an anomaly lies, and one pattern may come back by luck.
"""

import numpy as np
from scipy import sparse

from compute.earth.geodesy import KM_PER_DEGREE
from compute.earth.gridded import GriddedField
from compute.inverse.least_squares import LinearProblem
from compute.inverse.resolution import RecoveryTest
from compute.teleseismic.tomography.nodes import Nodes
from compute.teleseismic.waves import Wave, reference_slowness
from compute.traveltime.box import Box, flatten

__all__: list[str] = []

_PATTERNS = 6
_AMPLITUDE = 4.0  # per cent
_WIDTH = 3  # times the spacing under the array
# Degrees of spread at which a node is not resolved at all, just resolved, and fully so. Two waves that cross
# at 24° have a spread of 12°.
_SPREADS = (6.0, 12.0, 18.0)


def _directions(wave: Wave, nodes: Nodes, slowness: np.ndarray) -> np.ndarray:
    """Unit vectors of the ray under the array's centre, as (levels, 3)."""
    centre = nodes.frame.longitude, nodes.frame.latitude
    ray = np.interp(wave.distance(*centre), wave.table.distance, wave.table.slowness) / KM_PER_DEGREE
    sine = np.minimum(ray / slowness, 1)
    heading = np.radians(wave.back_azimuth(*centre))
    return np.column_stack([np.sqrt(1 - sine**2), sine * np.cos(heading), sine * np.sin(heading)])


def _ray_spread(problem: LinearProblem, waves: list[Wave], nodes: Nodes, box: Box) -> np.ndarray:
    """At each node, the angle in degrees by which the waves that pass it stray from their mean direction.

    A wave counts by how well it alone would know the node.
    """
    groups = problem.groups
    assert groups is not None
    first = waves[0]
    cells = reference_slowness(box, first.table.wave, first.reference)
    slowness = np.interp(flatten(nodes.depth), box.z[:-1] + box.spacing[0] / 2, cells)
    directions = np.array([_directions(wave, nodes, slowness) for wave in waves])
    members = sparse.csr_array(
        (problem.errors**-2.0, (groups, np.arange(len(groups)))), shape=(len(waves), len(groups))
    )
    weights = sparse.coo_array(members @ problem.matrix.power(2)).sqrt()
    count = problem.matrix.shape[1]
    along = directions[weights.row, weights.col // (count // len(nodes.depth))]
    total = np.bincount(weights.col, weights.data, count)
    resultant = np.linalg.norm(
        [np.bincount(weights.col, weights.data * each, count) for each in along.T], axis=0
    )
    agreement = np.divide(resultant, total, out=np.ones(count), where=total > 0)
    return np.degrees(np.arccos(np.minimum(agreement, 1))).reshape(nodes.shape)


def _pattern(nodes: Nodes, number: int) -> np.ndarray:
    """Sines of one size in km, turned and shifted. Counted in nodes, they would be easier at depth."""
    wavenumber = np.pi / (_WIDTH * np.diff(nodes.x).min())
    z, y, x = (wavenumber * axis for axis in np.meshgrid(nodes.depth, nodes.y, nodes.x, indexing="ij"))
    shift = np.pi * number / _PATTERNS
    turned = (x + 1j * y) * np.exp(0.5j * shift)
    return _AMPLITUDE * np.sin(turned.real + 2 * shift) * np.sin(turned.imag + 3 * shift) * np.sin(z + shift)


def resolved(problem: LinearProblem, waves: list[Wave], nodes: Nodes, box: Box, seed: int) -> GriddedField:
    """A Model's field ``resolved``: the worst of the patterns and of the rays' crossing."""
    tests = [
        RecoveryTest.run(problem, "harmonic", _pattern(nodes, number), seed + number).resolved()
        for number in range(_PATTERNS)
    ]
    crossing = np.interp(_ray_spread(problem, waves, nodes, box), _SPREADS, (0, 0.5, 1))
    worst = np.min([crossing, *(test.values for test in tests)], axis=0)
    is_free = True if problem.free is None else problem.free.reshape(nodes.shape)
    return tests[0]._replace(values=worst * is_free)
