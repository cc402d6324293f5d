"""What a converted-wave Model carries beside the crust: its nodes, searches, waveform fits and rays."""

import numpy as np
import pandas as pd
import xarray as xr

from compute.converted.tomography.coverage import ray_table
from compute.converted.tomography.node_fit import NodeFit
from compute.converted.tomography.rounds import Round
from compute.converted.tomography.solution import Solution, Status
from compute.converted.tomography.unknowns import UNKNOWNS
from compute.earth import Model
from compute.earth.geodesy import describe_place, distance_km
from compute.errors import InputError
from compute.inverse.search import Search

__all__: list[str] = []

MARK = "converted_wave_version"
VERSION = 1
_SUPPORT = np.array([0, 1, 0.6, 0.3])  # by status; views fade what is below a half
_MOVED_BY_VP = ("moho", "conrad", "vpvs", "upper_vpvs", "lower_vpvs")


def gather(solution: Solution, rounds: list[Round]) -> xr.Dataset:
    last = rounds[-1]
    history = {
        "round_misfit": ("stage", [rounds[0].total_before, *(each.total_after for each in rounds)]),
        "round_ratio": (
            ("round", "percentile"),
            [np.percentile(each.ratios, np.linspace(0, 100, 51)) for each in rounds],
        ),
    }
    parts = [_maps(solution, last), _nodes(solution, last), _bundles(last)]
    return xr.merge([*parts, ray_table(solution.start, last.rays, last.fate), xr.Dataset(history)])


def _maps(solution: Solution, last: Round) -> xr.Dataset:
    def on_mesh(values: np.ndarray, title: str, unit: str = "", flags: str = "") -> tuple:
        attrs: dict[str, object] = {"long_name": title, "units": unit or "1"}
        if flags:
            attrs |= {"flag_meanings": flags, "flag_values": np.arange(len(flags.split()), dtype=np.int8)}
        return ("plate", "y", "x"), values.reshape(solution.start.shape), attrs

    bundles = last.problem.bundles
    size = len(solution.status)
    misfit = np.full(size, np.nan)
    misfit[last.nodes] = last.after
    maps = {
        "status": on_mesh(
            solution.status, "Node status", flags=" ".join(kind.name.lower() for kind in Status)
        ),
        "at_bound": on_mesh(
            np.abs(solution.at_bound).max(axis=1).astype(np.int8), "A value at a bound", flags="no yes"
        ),
        "resolved": on_mesh(_SUPPORT[solution.status], "Support from the data"),
        "coverage": on_mesh(np.bincount(bundles.node, bundles.count, size), "Rays at a node"),
        "misfit": on_mesh(misfit, "Waveform misfit"),
    }
    for index, name in enumerate(solution.unknowns.names):
        title, unit, *_ = UNKNOWNS[name]
        maps[f"{name}_error"] = on_mesh(solution.errors[:, index], f"{title}, standard error", unit)
        if name in _MOVED_BY_VP:
            maps[f"{name}_vp_error"] = on_mesh(
                solution.vp_errors[:, index], f"{title}, error from the fixed Vp", unit
            )
    chance = np.full(size, np.nan)
    chance[last.nodes] = [verdict.chance for verdict in solution.verdicts.values()]
    maps["chance"] = on_mesh(chance, "Chance that noise fits as well")
    return xr.Dataset(maps)


def _nodes(solution: Solution, last: Round) -> xr.Dataset:
    """Every node that is not simply the start, with the samples of its last search."""
    start = solution.start
    nodes = np.flatnonzero(solution.status)
    lon, lat = start.mesh.locate(*start.positions[nodes].T)
    searches = [last.searches[node] for node in last.nodes]
    each = ("node", "unknown")
    variables = {
        "node_number": ("node", nodes),
        "node_longitude": ("node", lon),
        "node_latitude": ("node", lat),
        "node_plate": ("node", np.array(start.plates, object)[nodes // start.mesh.size]),
        "node_status": ("node", solution.status[nodes]),
        "node_value": (each, solution.points[nodes]),
        "node_error": (each, solution.errors[nodes]),
        "node_vp_error": (each, solution.vp_errors[nodes]),
        "node_start": (each, last.problem.prior[nodes]),
        "node_at_bound": (each, solution.at_bound[nodes].astype(np.int8)),
        "search_node": ("search", last.nodes),
        "search_points": (("search", "trial", "unknown"), np.array([s.points for s in searches], np.float32)),
        "search_misfits": (("search", "trial"), np.array([s.misfits for s in searches], np.float32)),
        "search_misfit": ("search", last.after),
    }
    return xr.Dataset(variables, {"unknown": list(solution.unknowns.names)})


def _bundles(last: Round) -> xr.Dataset:
    problem = last.problem
    bundles = last.problem.bundles
    waveforms = {
        "stack": bundles.stack,
        "start": problem.synthetics(problem.prior),
        "fit": problem.synthetics(last.points),
    }
    columns = {"node": bundles.node, "rays": bundles.count, "back_azimuth": bundles.back_azimuth}
    columns |= {"slowness": bundles.slowness.mean(axis=1), "station": bundles.station.astype(object)}
    return xr.Dataset(
        {f"bundle_{name}": (("bundle", "time"), rows.astype(np.float32)) for name, rows in waveforms.items()}
        | {f"bundle_{name}": ("bundle", values) for name, values in columns.items()},
        {"time": problem.forward.time},
    )


def of_model(model: Model) -> xr.Dataset:
    if MARK not in model.dataset.attrs or "node_number" not in model.dataset:
        raise InputError(f"{model.title} is no result of converted-wave tomography: choose one that is.")
    if model.dataset.attrs[MARK] > VERSION:
        raise InputError(f"{model.title} was made by a newer Mohoscope: upgrade to see its nodes.")
    return model.dataset


def nearest_search(dataset: xr.Dataset, place: tuple[float, float] | None) -> int:
    """The row of the searched node nearest to a place, or without one of the node with the most rays."""
    rows = np.searchsorted(dataset.node_number.values, dataset.search_node.values)
    if place is None:
        rays = np.bincount(dataset.bundle_node.values, dataset.bundle_rays.values)
        return int(rows[rays[dataset.search_node.values].argmax()])
    away = distance_km(dataset.node_longitude.values[rows], dataset.node_latitude.values[rows], *place)
    return int(rows[away.argmin()])


def node_fit(dataset: xr.Dataset, row: int) -> NodeFit:
    """What the last round found at a node, before any filling."""
    node = dataset.isel(node=row)
    search = dataset.isel(search=int(np.searchsorted(dataset.search_node.values, node.node_number.item())))
    own = np.flatnonzero(dataset.bundle_node.values == node.node_number.item())
    bundles = dataset.isel(bundle=own[np.argsort(dataset.bundle_back_azimuth.values[own])])
    sources = zip(bundles.bundle_station.values, bundles.bundle_back_azimuth.values, strict=True)
    place = describe_place(node.node_longitude.item(), node.node_latitude.item())
    return NodeFit(
        ", ".join(
            filter(None, [place, node.node_plate.item(), Status(node.node_status.item()).name.lower()])
        ),
        tuple(dataset.unknown.values),
        node.node_value.values,
        node.node_error.values,
        node.node_start.values,
        node.node_at_bound.values,
        Search(search.search_points.values, search.search_misfits.values),
        dataset.time.values,
        tuple(f"{station} from {angle:.0f}°" for station, angle in sources),
        bundles.bundle_rays.values,
        bundles.bundle_stack.values,
        bundles.bundle_start.values,
        bundles.bundle_fit.values,
        vp_errors=node.node_vp_error.values if "node_vp_error" in node else None,
        resolved=node.node_status.item() == Status.RESOLVED,
    )


def node_table(dataset: xr.Dataset) -> pd.DataFrame:
    """The nodes of a converted-wave model, each unknown beside its standard error."""
    table = {"Longitude (°)": dataset.node_longitude.values, "Latitude (°)": dataset.node_latitude.values}
    if "plate" in dataset.dims:
        table["Plate"] = dataset.node_plate.values
    table["Status"] = np.array([Status(code).name.lower() for code in dataset.node_status.values])
    names = dataset.unknown.values
    for index, name in enumerate(names):
        title = UNKNOWNS[name].title
        unit = f" ({UNKNOWNS[name].unit})" if UNKNOWNS[name].unit else ""
        table[title + unit] = dataset.node_value.values[:, index]
        table[f"{title} error{unit}"] = dataset.node_error.values[:, index]
    if "node_vp_error" in dataset and "moho" in names:
        table["Moho error from Vp (km)"] = dataset.node_vp_error.sel(unknown="moho").values
    table["At a bound"] = np.array([", ".join(names[flags != 0]) for flags in dataset.node_at_bound.values])
    return pd.DataFrame(table)
