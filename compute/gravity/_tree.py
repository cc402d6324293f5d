"""The attraction of the cells within one spherical shell, by a quadtree (Barnes and Hut 1986).

A group of cells that is far enough pulls as its mass and its first and second moments do.
Angles are in radians and lengths in km. Results are in km g/cm³, which lack the gravitational constant.
"""

import math

import numpy as np

from compute.gravity._near import GAUSS, MOST_WAITING, column_attraction
from compute.jit import kernel, lean_kernel

_OPENING = 0.2  # a group's radius over its distance, beyond which it is taken apart

# A node's row. SPREAD is its horizontal radius, negative if it is empty. The moments are about its centre.
_CENTRE = 0
_SPREAD = 3
_MASS = 4
_FIRST = 5
_SECOND = 8  # xx, yy, zz, xy, xz, yz
_NODE_SIZE = 14
_PAIRS = ((0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2))

Vector = tuple[float, float, float]


@lean_kernel
def _position(longitude: float, latitude: float, radius: float) -> Vector:
    level = radius * math.cos(latitude)
    return level * math.cos(longitude), level * math.sin(longitude), radius * math.sin(latitude)


@lean_kernel
def _from_centre(nodes: np.ndarray, node: int, point: Vector) -> Vector:
    return point[0] - nodes[node, 0], point[1] - nodes[node, 1], point[2] - nodes[node, 2]


@lean_kernel
def _length(vector: Vector) -> float:
    return math.sqrt(vector[0] ** 2 + vector[1] ** 2 + vector[2] ** 2)


@lean_kernel
def _cell(west_east: np.ndarray, south_north: np.ndarray, row: int, column: int) -> tuple[float, ...]:
    west, east = west_east[column], west_east[column + 1]
    south, north = south_north[row], south_north[row + 1]
    return (west + east) / 2, (south + north) / 2, east - west, north - south


@lean_kernel
def _cut(layers: np.ndarray, row: int, column: int, shell: tuple[float, float], pieces: np.ndarray) -> int:
    """Fill `pieces` with what the column has within the shell, and count them."""
    count = 0
    for layer in range(layers.shape[2]):
        inner = max(layers[row, column, layer, 0], shell[0])
        outer = min(layers[row, column, layer, 1], shell[1])
        if outer > inner and layers[row, column, layer, 2] != 0:
            pieces[count, 0] = inner
            pieces[count, 1] = outer
            pieces[count, 2] = layers[row, column, layer, 2]
            count += 1
    return count


@lean_kernel
def _add_mass(nodes: np.ndarray, node: int, mass: float, offset: Vector) -> None:
    nodes[node, _MASS] += mass
    for axis in range(3):
        nodes[node, _FIRST + axis] += mass * offset[axis]
    for index, (one, other) in enumerate(_PAIRS):
        nodes[node, _SECOND + index] += mass * offset[one] * offset[other]


@kernel
def _fill_leaf(
    nodes: np.ndarray, node: int, cell: tuple[float, ...], pieces: np.ndarray, middle: float
) -> None:
    longitude, latitude, width, height = cell
    for up in (-GAUSS, GAUSS):
        corner = _position(longitude + width / 2, latitude + math.copysign(height / 2, up), middle)
        nodes[node, _SPREAD] = max(nodes[node, _SPREAD], _length(_from_centre(nodes, node, corner)))
        solid_angle = width * height * math.cos(latitude + up * height) / 4
        for across in (-GAUSS, GAUSS):
            x, y, z = _position(longitude + across * width, latitude + up * height, 1.0)
            for piece in range(len(pieces)):
                thickness = pieces[piece, 1] - pieces[piece, 0]
                for out in (0.5 - GAUSS, 0.5 + GAUSS):
                    radius = pieces[piece, 0] + out * thickness
                    mass = pieces[piece, 2] * solid_angle * radius**2 * thickness / 2
                    _add_mass(
                        nodes, node, mass, _from_centre(nodes, node, (radius * x, radius * y, radius * z))
                    )


@kernel
def _add_child(nodes: np.ndarray, node: int, child: int) -> None:
    offset = _from_centre(nodes, node, (nodes[child, 0], nodes[child, 1], nodes[child, 2]))
    nodes[node, _SPREAD] = max(nodes[node, _SPREAD], nodes[child, _SPREAD] + _length(offset))
    _add_mass(nodes, node, nodes[child, _MASS], offset)
    for axis in range(3):
        nodes[node, _FIRST + axis] += nodes[child, _FIRST + axis]
    for index, (one, other) in enumerate(_PAIRS):
        moved = offset[one] * nodes[child, _FIRST + other] + offset[other] * nodes[child, _FIRST + one]
        nodes[node, _SECOND + index] += nodes[child, _SECOND + index] + moved


@kernel
def _grow(
    west_east: np.ndarray, south_north: np.ndarray, layers: np.ndarray, shell: tuple[float, float]
) -> tuple[np.ndarray, np.ndarray]:
    """The nodes, from the cells row by row up to the root, and each one's children, padded with -1."""
    all_rows, all_columns = layers.shape[:2]
    capacity = 2 * all_rows * all_columns + 64
    nodes = np.zeros((capacity, _NODE_SIZE))
    nodes[:, _SPREAD] = -1.0
    children = np.full((capacity, 4), -1, np.int32)
    pieces = np.empty((layers.shape[2], 3))
    middle = (shell[0] + shell[1]) / 2
    node = 0
    finer_start = 0
    finer_rows = 0
    finer_columns = 0
    size = 1
    while finer_rows * finer_columns != 1:
        rows = -(-all_rows // size)
        columns = -(-all_columns // size)
        start = node
        for row in range(rows):
            latitude = (south_north[row * size] + south_north[min((row + 1) * size, all_rows)]) / 2
            for column in range(columns):
                longitude = (west_east[column * size] + west_east[min((column + 1) * size, all_columns)]) / 2
                nodes[node, 0], nodes[node, 1], nodes[node, 2] = _position(longitude, latitude, middle)
                count = _cut(layers, row, column, shell, pieces) if size == 1 else 0
                if count:
                    _fill_leaf(
                        nodes, node, _cell(west_east, south_north, row, column), pieces[:count], middle
                    )
                found = 0
                for finer_row in range(2 * row, min(2 * row + 2, finer_rows)):
                    for finer_column in range(2 * column, min(2 * column + 2, finer_columns)):
                        child = finer_start + finer_row * finer_columns + finer_column
                        if nodes[child, _SPREAD] >= 0:
                            _add_child(nodes, node, child)
                            children[node, found] = child
                            found += 1
                node += 1
        finer_start, finer_rows, finer_columns = start, rows, columns
        size *= 2
    return nodes[:node], children[:node]


@lean_kernel
def _from_afar(nodes: np.ndarray, node: int, away: Vector, up: Vector) -> float:
    """The downward pull at the place `away` from the node's centre."""
    x, y, z = away
    inverse = 1.0 / (x * x + y * y + z * z)
    first = nodes[node, _FIRST], nodes[node, _FIRST + 1], nodes[node, _FIRST + 2]
    xx, yy, zz = nodes[node, _SECOND], nodes[node, _SECOND + 1], nodes[node, _SECOND + 2]
    xy, xz, yz = nodes[node, _SECOND + 3], nodes[node, _SECOND + 4], nodes[node, _SECOND + 5]
    second = xx * x + xy * y + xz * z, xy * x + yy * y + yz * z, xz * x + yz * y + zz * z
    along_first = first[0] * x + first[1] * y + first[2] * z
    along_second = second[0] * x + second[1] * y + second[2] * z
    central = nodes[node, _MASS] + inverse * (
        3.0 * along_first - 1.5 * (xx + yy + zz) + 7.5 * inverse * along_second
    )
    total = 0.0
    for axis in range(3):
        total += up[axis] * (central * away[axis] - first[axis] - 3.0 * inverse * second[axis])
    return total * inverse * math.sqrt(inverse)


@kernel
def add_shell(
    west_east: np.ndarray,
    south_north: np.ndarray,
    layers: np.ndarray,
    shell: tuple[float, float],
    stations: np.ndarray,
    reach: tuple[float, float],
    out: np.ndarray,
) -> None:
    """Add the pull of what lies between the two radii of `shell`, at rows of longitude, latitude and radius.

    The first two arguments are the cells' edges. `layers` is (row, column, layer, 3): inner radius, outer
    radius and density. Only cells count whose middle is within `reach`, from and to a horizontal distance.
    """
    nodes, children = _grow(west_east, south_north, layers, shell)
    if nodes[-1, _SPREAD] < 0:
        return
    cells = layers.shape[0] * layers.shape[1]
    half_height = (shell[1] - shell[0]) / 2
    is_limited = reach[0] > 0 or reach[1] < math.inf
    pieces = np.empty((layers.shape[2], 3))
    parts = np.empty((MOST_WAITING, 4))
    waiting = np.empty(MOST_WAITING, np.int32)
    for index in range(len(stations)):
        station = stations[index, 0], stations[index, 1], stations[index, 2]
        up = _position(station[0], station[1], 1.0)
        point = _position(*station)
        level = _position(station[0], station[1], shell[0] + half_height)
        total = 0.0
        waiting[0] = len(nodes) - 1
        count = 1
        while count:
            count -= 1
            node = waiting[count]
            spread = nodes[node, _SPREAD]
            is_whole = True
            if is_limited:
                distance = _length(_from_centre(nodes, node, level))
                margin = spread if node >= cells else 0.0
                if distance + margin < reach[0] or distance - margin >= reach[1]:
                    continue
                is_whole = distance - margin >= reach[0] and distance + margin < reach[1]
            away = _from_centre(nodes, node, point)
            if is_whole and spread**2 + half_height**2 < _OPENING**2 * (
                away[0] ** 2 + away[1] ** 2 + away[2] ** 2
            ):
                total += _from_afar(nodes, node, away, up)
            elif node < cells:
                row, column = divmod(node, layers.shape[1])
                own = pieces[: _cut(layers, row, column, shell, pieces)]
                total += column_attraction(station, _cell(west_east, south_north, row, column), own, parts)
            else:
                for child in range(4):
                    waiting[count] = children[node, child]
                    count += children[node, child] >= 0
        out[index] += total
