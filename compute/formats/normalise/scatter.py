"""Gridding scattered points by triangulation, without reaching far from them."""

from typing import Any

import numpy as np
import xarray as xr

from compute.earth.geodesy import KM_PER_DEGREE
from compute.formats import limits
from compute.formats.normalise.axes import GEOGRAPHIC, continuous
from compute.formats.normalise.lattice import levels
from compute.formats.normalise.names import LENGTHS
from compute.formats.options import Reading

__all__: list[str] = []

_REACH_IN_EDGES = 3.0
_LEAST_NODES = 60  # along the longer side, so that a few points keep their values
_MOST_NODES = 4e6  # unless the user sets the spacing
_BASE_STEP = 0.1  # degrees
_FLATTEST = 2e-3  # width over length, of points that span a surface
_CLOUD_COST = 10  # Tetrahedra take this many times fewer points than triangles.


class SurfaceGridder:
    """Linear interpolation from points to an even grid, within triangles that are not too long."""

    def __init__(self, longitude: np.ndarray, latitude: np.ndarray, reading: Reading) -> None:
        from scipy.spatial import KDTree

        if len(longitude) > limits.SCATTERED_POINTS:
            raise reading.error(
                f"has {len(longitude):,} scattered points, past the limit of {limits.SCATTERED_POINTS:,}; "
                "thin them or grid them first"
            )
        squeeze = max(np.cos(np.radians((latitude.min() + latitude.max()) / 2)), 0.05)
        self._scale = KM_PER_DEGREE * np.array([squeeze, 1.0])
        points = np.column_stack([longitude, latitude]) * self._scale
        triangles = _triangulate(points, reading)
        longest = _longest_edges(points[triangles.simplices])
        usual = float(np.median(longest))
        self.reach = reading.options.reach or _REACH_IN_EDGES * usual
        spacing = reading.options.spacing
        self.step = spacing / KM_PER_DEGREE if spacing else _default_step(points, usual)
        if (np.ptp(longitude) / self.step + 3) * (np.ptp(latitude) / self.step + 3) > limits.GRIDDED_NODES:
            raise reading.question(f"would need over {limits.GRIDDED_NODES:,} nodes", "spacing", "to more km")
        meridians = self._axis(longitude)
        parallels = self._axis(latitude)
        self.longitude = meridians[meridians < meridians[0] + 360 - 1e-6]
        self.latitude = parallels[np.abs(parallels) <= 90]

        nodes = np.stack(np.meshgrid(self.longitude, self.latitude), axis=-1).reshape(-1, 2) * self._scale
        within = triangles.find_simplex(nodes)
        inside = (within >= 0) & (longest[within] <= self.reach)
        self._corners, self._weights = _barycentric(triangles, within, nodes)
        # A rim of one cell takes the nearest value, so that every point lies in a whole cell.
        rim = 1.001 * self.step * float(np.hypot(*self._scale))
        distance, nearest = KDTree(points).query(nodes[~inside], distance_upper_bound=rim)
        self._corners[~inside] = np.minimum(nearest, len(points) - 1)[:, None]
        self._weights[~inside] = np.where(np.isfinite(distance), 1 / 3, np.nan)[:, None]

    def _axis(self, values: np.ndarray) -> np.ndarray:
        first = np.floor(values.min() / self.step + 1e-9)
        last = np.ceil(values.max() / self.step - 1e-9)
        return (np.arange(first, last + 1) * self.step).round(9)

    def fill(self, values: np.ndarray) -> np.ndarray:
        blended = (values[self._corners] * self._weights).sum(axis=1)
        return blended.reshape(len(self.latitude), len(self.longitude))


def _default_step(points: np.ndarray, usual_edge: float) -> float:
    """In degrees, from points and an edge in km."""
    extent = np.ptp(points, axis=0)
    finest = min(usual_edge / 3, extent.max() / _LEAST_NODES)
    finest = max(finest, np.sqrt(np.prod(extent) / _MOST_NODES))
    # Halves and doubles of one step, so that the grids of several plates share their nodes.
    return _BASE_STEP * 2.0 ** round(np.log2(finest / KM_PER_DEGREE / _BASE_STEP))


def _triangulate(points: np.ndarray, reading: Reading) -> Any:
    from scipy.spatial import Delaunay, QhullError

    spread = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    if len(points) > points.shape[1] and spread[-1] > _FLATTEST * spread[0]:
        try:
            return _with_transform(Delaunay(points))
        except QhullError:
            pass
    raise reading.question(
        "has too few points, or all on one line, and they span no surface",
        "kind",
        "to moho-points to keep them as points",
    )


def _with_transform(triangles: Any) -> Any:
    """Fill SciPy's cache at once: it calls a threaded LAPACK per triangle, which crawls on a busy machine."""
    corners = triangles.points[triangles.simplices]
    edges = (corners[:, :-1] - corners[:, -1:]).transpose(0, 2, 1)
    solid = np.abs(np.linalg.det(edges)) > 1e-12 * np.abs(edges).max(axis=(1, 2)) ** edges.shape[1]
    transform = np.full(corners.shape, np.nan)
    transform[solid, :-1] = np.linalg.inv(edges[solid])
    transform[solid, -1] = corners[solid, -1]
    triangles._transform = transform
    return triangles


def _longest_edges(corners: np.ndarray) -> np.ndarray:
    pairs = zip(*np.triu_indices(corners.shape[1], 1), strict=True)
    return np.max([np.linalg.norm(corners[:, i] - corners[:, j], axis=1) for i, j in pairs], axis=0)


def _barycentric(triangles: Any, within: np.ndarray, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    transform = triangles.transform[within]
    shares = np.einsum("nij,nj->ni", transform[:, :-1], nodes - transform[:, -1])
    return triangles.simplices[within], np.column_stack([shares, 1 - shares.sum(axis=1)])


def grid_points(points: xr.Dataset, reading: Reading) -> xr.Dataset:
    """Maps, or a cube if there is a `depth`, from variables along `point`."""
    table = points.to_dataframe()
    fields = [str(name) for name in points.data_vars if name not in (*GEOGRAPHIC, "depth")]
    table = table.dropna(subset=fields, how="all")
    if table.empty:
        raise reading.error("holds no values, only signs of missing ones; check that it is the right file")
    table["longitude"] = continuous(table["longitude"].to_numpy())
    if "depth" in table:
        grids, coords = _cube(table, fields, reading)
    else:
        places = table.groupby(list(GEOGRAPHIC), as_index=False)[fields].mean()
        if len(places) < len(table):
            reading.note(f"{len(table) - len(places):,} points repeat a place; their values were averaged.")
        gridder = _gridder(places, reading)
        grids = {name: (GEOGRAPHIC, gridder.fill(places[name].to_numpy())) for name in fields}
        coords = {"latitude": gridder.latitude, "longitude": gridder.longitude}
    dataset = xr.Dataset(
        {name: (*grid, points[name].attrs) for name, grid in grids.items()}, coords, points.attrs
    )
    if "depth" in table:
        dataset["depth"].attrs.update(points["depth"].attrs)
    return dataset


def _gridder(places: Any, reading: Reading) -> SurfaceGridder:
    gridder = SurfaceGridder(places["longitude"].to_numpy(), places["latitude"].to_numpy(), reading)
    reading.note(
        f"{len(places):,} scattered points were triangulated onto a {gridder.step:.3g}° grid; "
        f"gaps wider than {gridder.reach:.3g} km stay empty."
    )
    return gridder


def _cube(table: Any, fields: list[str], reading: Reading) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    depths, level = levels(table["depth"].to_numpy())
    groups = table.groupby(list(GEOGRAPHIC))
    places = groups.size().reset_index()
    place = groups.ngroup().to_numpy()
    if len(depths) * len(places) > 4 * len(table):
        return _cloud(table, fields, reading)
    gridder = _gridder(places, reading)
    limits.check_cells(
        reading.file, (len(fields), len(depths), len(gridder.latitude), len(gridder.longitude))
    )
    grids: dict[str, Any] = {}
    for name in fields:
        columns = np.full((len(depths), len(places)), np.nan)
        columns[level, place] = table[name].to_numpy()
        if name in LENGTHS:
            grids[name] = (GEOGRAPHIC, gridder.fill(np.fmin.reduce(columns)))
        else:
            grids[name] = (
                ("depth", *GEOGRAPHIC),
                np.array([gridder.fill(row).astype("f4") for row in columns]),
            )
    return grids, {"depth": depths, "latitude": gridder.latitude, "longitude": gridder.longitude}


def _cloud(table: Any, fields: list[str], reading: Reading) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """Points that share neither depths nor places: tetrahedra in a box scaled to a cube."""
    if len(table) > limits.SCATTERED_POINTS // _CLOUD_COST:
        raise reading.error(
            f"has {len(table):,} points scattered in depth too, past the limit of "
            f"{limits.SCATTERED_POINTS // _CLOUD_COST:,}; thin them or grid them first"
        )
    dims = ("depth", *GEOGRAPHIC)
    points = table[list(dims)].to_numpy()
    low = points.min(axis=0)
    span = np.ptp(points, axis=0)
    points = (points - low) / np.where(span > 0, span, 1)
    tetrahedra = _triangulate(points, reading)
    longest = _longest_edges(points[tetrahedra.simplices])
    axis = np.linspace(0, 1, int(np.clip(2 * len(points) ** (1 / 3), 20, 100)))
    nodes = np.stack(np.meshgrid(axis, axis, axis, indexing="ij"), axis=-1).reshape(-1, 3)
    within = tetrahedra.find_simplex(nodes)
    corners, weights = _barycentric(tetrahedra, within, nodes)
    weights[(within < 0) | (longest[within] > _REACH_IN_EDGES * np.median(longest))] = np.nan
    reading.note(
        f"{len(points):,} points scattered in depth too were gridded by tetrahedra; wide gaps stay empty."
    )
    grids = {
        name: (dims, (table[name].to_numpy()[corners] * weights).sum(axis=1).reshape((len(axis),) * 3))
        for name in fields
    }
    return grids, {dim: low[i] + axis * span[i] for i, dim in enumerate(dims)}
