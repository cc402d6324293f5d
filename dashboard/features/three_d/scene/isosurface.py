"""An isosurface by marching tetrahedra, which can leave out the cells where a model has no value."""

from itertools import permutations

import numpy as np

# The edges that the surface cuts, as triangles, by how many of a tetrahedron's corners lie below it
# once they are sorted by value.
_TRIANGLES = {
    1: [[(0, 1), (0, 2), (0, 3)]],
    2: [[(0, 2), (0, 3), (1, 3)], [(0, 2), (1, 3), (1, 2)]],
    3: [[(0, 3), (1, 3), (2, 3)]],
}


def isosurface(values: np.ndarray, level: float) -> tuple[np.ndarray, np.ndarray]:
    """Vertices as (n, 3) fractional indices into ``values``, and triangles as (m, 3) indices of vertices."""
    index = np.arange(values.size).reshape(values.shape)
    steps = np.array(index.strides) // index.itemsize
    # Each walk along a cell's three axes visits the corners of one of its six tetrahedra.
    walks = np.array([np.cumsum([0, *order]) for order in permutations(steps)])
    corners = (index[:-1, :-1, :-1].reshape(-1, 1, 1) + walks).reshape(-1, 4)
    flat = values.ravel()
    corners = corners[np.isfinite(flat[corners]).all(axis=1)]
    corners = np.take_along_axis(corners, np.argsort(flat[corners], axis=1), axis=1)
    below = (flat[corners] < level).sum(axis=1)
    edges = np.concatenate(
        [corners[below == count][:, cuts].reshape(-1, 2) for count, cuts in _TRIANGLES.items()]
    )
    keys, triangles = np.unique(edges[:, 0] * values.size + edges[:, 1], return_inverse=True)
    low, high = np.divmod(keys, values.size)
    start, end = (np.column_stack(np.unravel_index(ends, values.shape)) for ends in (low, high))
    vertices = start + ((level - flat[low]) / (flat[high] - flat[low]))[:, None] * (end - start)

    # Turn every triangle to face the higher values, or smooth shading would cancel out.
    triangles = triangles.reshape(-1, 3)
    first, second, third = np.moveaxis(vertices[triangles], 1, 0)
    backward = np.sum(np.cross(second - first, third - first) * (end - start)[triangles[:, 0]], axis=1) < 0
    return vertices, np.where(backward[:, None], triangles[:, ::-1], triangles)
