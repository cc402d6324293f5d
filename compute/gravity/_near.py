"""The attraction of a nearby column of cells: exact along the radius, by quadrature across it.

Angles are in radians and lengths in km. Results are in km g/cm³, which lack the gravitational constant.
"""

import math

import numpy as np

from compute.jit import lean_kernel

GAUSS = 0.5 / math.sqrt(3.0)  # the two nodes of Gauss and Legendre, in widths from the middle
MOST_WAITING = 128

_LEAST_DISTANCE = 2.5  # in widths: a nearer part of a cell is halved
_FINEST = 1e-3  # of the column's height or width, for a station that stands on it


@lean_kernel
def _along_radius(station: float, versine: float, inner: float, outer: float) -> float:
    """The downward pull of a radial rod of unit solid angle, at an angle with this versine."""
    cosine = 1.0 - versine
    total = 0.0
    ratio = 1.0
    for sign, radius in ((-1.0, inner), (1.0, outer)):
        distance = math.sqrt((station - radius) ** 2 + 2.0 * station * radius * versine)
        spread = cosine * (radius**2 + 3.0 * station**2) + station * radius * (1.0 - 6.0 * cosine**2)
        total -= sign * spread / distance
        # Below the station, distance + ahead would lose all its digits.
        ahead = radius - station + station * versine
        summed = (
            distance + ahead if ahead > 0 else station**2 * versine * (2.0 - versine) / (distance - ahead)
        )
        ratio = ratio * summed if sign > 0 else ratio / summed
    return total - station * (3.0 * cosine**2 - 1.0) * math.log(ratio)


@lean_kernel
def _haversine(angle: float) -> float:
    return math.sin(0.5 * angle) ** 2


@lean_kernel
def _quadrature(
    station: tuple[float, float, float], part: tuple[float, float, float, float], pieces: np.ndarray
) -> float:
    longitude, latitude, radius = station
    middle_longitude, middle_latitude, width, height = part
    own_cosine = math.cos(latitude)
    west = _haversine(middle_longitude - GAUSS * width - longitude)
    east = _haversine(middle_longitude + GAUSS * width - longitude)
    total = 0.0
    for side in (-GAUSS, GAUSS):
        row = middle_latitude + side * height
        cosine = math.cos(row)
        along = _haversine(row - latitude)
        for across in (west, east):
            versine = min(max(2.0 * (along + own_cosine * cosine * across), 1e-24), 2.0 - 1e-12)
            for piece in range(len(pieces)):
                pull = _along_radius(radius, versine, pieces[piece, 0], pieces[piece, 1])
                total += cosine * pieces[piece, 2] * pull
    return total * width * height / 4.0


@lean_kernel
def column_attraction(
    station: tuple[float, float, float],
    cell: tuple[float, float, float, float],
    pieces: np.ndarray,
    waiting: np.ndarray,
) -> float:
    """`cell` is its middle's longitude and latitude, and its extent in either.

    Each row of `pieces` is an inner radius, an outer one and a density. `waiting` is room to work in.
    """
    longitude, latitude, radius = station
    # The integrand is singular only at a face.
    gap = math.inf
    thickness = 0.0
    for piece in range(len(pieces)):
        gap = min(gap, abs(radius - pieces[piece, 0]), abs(radius - pieces[piece, 1]))
        thickness += pieces[piece, 1] - pieces[piece, 0]
    finest = max(_FINEST * min(thickness, radius * cell[3]), 1e-7)
    for index in range(4):
        waiting[0, index] = cell[index]
    count = 1
    total = 0.0
    while count:
        count -= 1
        part = (waiting[count, 0], waiting[count, 1], waiting[count, 2], waiting[count, 3])
        cosine = math.cos(part[1])
        haversine = _haversine(part[1] - latitude) + math.cos(latitude) * cosine * _haversine(
            part[0] - longitude
        )
        widest = max(math.sqrt(gap**2 + 4.0 * radius**2 * haversine) / _LEAST_DISTANCE, finest)
        columns = 2 if radius * part[2] * cosine > widest else 1
        rows = 2 if radius * part[3] > widest else 1
        if rows * columns == 1 or count + 4 > MOST_WAITING:
            total += _quadrature(station, part, pieces)
            continue
        for row in range(rows):
            for column in range(columns):
                waiting[count, 0] = part[0] + part[2] * ((column + 0.5) / columns - 0.5)
                waiting[count, 1] = part[1] + part[3] * ((row + 0.5) / rows - 0.5)
                waiting[count, 2] = part[2] / columns
                waiting[count, 3] = part[3] / rows
                count += 1
    return total
