"""Travel times from a point in a plain cube of velocities."""

import numpy as np
from numpy.typing import ArrayLike

from compute.errors import InputError
from compute.traveltime.fields import from_interface, from_point

__all__ = ["first_arrivals", "reflected_arrivals"]


def _checked(velocity: ArrayLike, spacing: float, source: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    cube = np.asarray(velocity, dtype=float)
    place = np.asarray(source, dtype=float)
    if cube.ndim != 3 or cube.size < 2:
        raise InputError(f"The velocity has the shape {cube.shape}: give it on nodes as (z, y, x).")
    if not (usable := np.isfinite(cube) & (cube > 0)).all():
        node = tuple(np.argwhere(~usable)[0].tolist())
        raise InputError(f"The velocity at node {node} is {cube[node]}: give positive km/s at every node.")
    if not 0 < spacing < np.inf:
        raise InputError(f"The spacing is {spacing}: give the km between nodes.")
    size = (np.array(cube.shape) - 1) * float(spacing)
    if place.shape != (3,) or not ((place >= -1e-9) & (place <= size + 1e-9)).all():
        raise InputError(
            f"The source {place.tolist()} is not in the grid: give (z, y, x) in km, from 0 to "
            f"{size.tolist()}."
        )
    return 1 / cube, place.clip(0, size)


def first_arrivals(velocity: ArrayLike, spacing: float, source: ArrayLike) -> np.ndarray:
    """Solve the eikonal equation for a point source.

    Parameters
    ----------
    velocity
        In km/s on nodes, as (z, y, x).
    spacing
        Between the nodes, in km.
    source
        Its z, y and x in km from the first node, on a node or off it.

    Returns
    -------
    numpy.ndarray
        The time in s at every node.

    Examples
    --------
    >>> times = compute.traveltime.first_arrivals(np.full((5, 5, 31), 6.0), 2, (0, 0, 0))
    >>> float(times[0, 0, -1].round(2))
    10.0
    """
    slowness, place = _checked(velocity, spacing, source)
    return from_point(slowness, (float(spacing),) * 3, place).times


def reflected_arrivals(
    velocity: ArrayLike, spacing: float, source: ArrayLike, reflector: ArrayLike
) -> np.ndarray:
    """The times of a reflection at the surface.

    Parameters
    ----------
    velocity
        In km/s on nodes, as (z, y, x).
    spacing
        Between the nodes, in km.
    source
        Its z, y and x in km from the first node, on a node or off it.
    reflector
        Depths in km below the first node, as (y, x) or one number. It may lie between nodes, and velocities
        at and below it play no part.

    Returns
    -------
    numpy.ndarray
        The time in s at the top nodes, as (y, x).

    Examples
    --------
    >>> times = compute.traveltime.reflected_arrivals(np.full((20, 5, 5), 6.0), 2, (0, 4, 4), 30)
    >>> float(times[2, 2].round(1))
    10.0
    """
    slowness, place = _checked(velocity, spacing, source)
    steps = (float(spacing),) * 3
    try:
        depth = np.broadcast_to(np.asarray(reflector, dtype=float), slowness.shape[1:])
    except ValueError:
        raise InputError(
            f"The reflector has the shape {np.shape(reflector)}: give (y, x) = {slowness.shape[1:]}."
        ) from None
    if not ((depth > 0) & (depth <= (bottom := (len(slowness) - 1) * spacing) + 1e-9)).all():
        raise InputError(f"The reflector leaves the grid: give depths above 0 and down to {bottom:g} km.")
    row, column = np.round(place[1:] / spacing).astype(int)
    if place[0] >= depth[row, column]:
        raise InputError(
            f"The source is not above the reflector, at {depth[row, column]:g} km there: raise it."
        )
    last_above = np.ceil(depth / spacing - 1e-9).astype(int) - 1
    levels = np.arange(last_above.max() + 4)[:, None, None]
    above = np.take_along_axis(slowness, np.minimum(levels, last_above), axis=0)
    up = from_interface(above, steps, depth, from_point(above, steps, place).on(depth), np.zeros(depth.shape))
    return up.times[0]
