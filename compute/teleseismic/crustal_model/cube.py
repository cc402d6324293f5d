"""The cube of Vp: its grid, its columns, the body in it, and the checks on it."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from compute.contracts.study import Chart, Context, Result
from compute.earth import Model
from compute.earth.frame import Frame
from compute.earth.geodesy import Region
from compute.earth.gridded import GriddedField, gridded_model
from compute.earth.model import require_field
from compute.errors import InputError
from compute.teleseismic.crustal_model.basins import Basin, Sediments, basins_of, polygons
from compute.teleseismic.crustal_model.columns import Columns, last_node_above, vertical_time
from compute.teleseismic.crustal_model.settings import CrustSettings

__all__: list[str] = []

_ALPS = Frame(9.0, 46.5)
_ALPS_REACH = (420, 330)
_MOST_NODES = 100_000_000
_BYTES_A_NODE = 30
_BLOCK = 20_000


def build_cube(model: Model, settings: CrustSettings, context: Context) -> Result:
    require_field(model, "moho")
    step = settings.spacing
    depth = step * np.arange(int(np.ceil(round(settings.bottom / step, 6))) + 1)
    frame, x, y = _axes(settings, model, len(depth))
    context.sized(
        len(x) * len(y) * len(depth) * _BYTES_A_NODE / 1e6, "give a smaller region or a wider spacing"
    )
    longitude, latitude = frame.to_degrees(*np.meshgrid(x, y))
    whole_moho = model.sample("moho", longitude, latitude)
    known = np.isfinite(whole_moho)
    if not known.any():
        raise InputError(f"{model.title} has no Moho in this region: choose a region that it covers.")
    longitude = longitude[known]
    latitude = latitude[known]
    moho = whole_moho[known]
    if moho.max() > depth[-1]:
        raise InputError(
            f"The Moho reaches {moho.max():.1f} km, below the last node: set bottom deeper than that."
        )

    sediments, basins = basins_of(settings, context, longitude, latitude)
    last = last_node_above(moho, step).clip(2)
    floor_node = np.minimum(last_node_above(sediments.thickness, step), last - 2)
    last_soft = np.where(sediments.thickness >= step / 2, floor_node, -1)
    vp = _velocities(len(depth), last, last_soft, sediments, settings, context)
    node = np.arange(len(depth))[:, None]
    crystalline = (node > last_soft) & (node <= last)
    in_body = _insert_body(vp, crystalline, depth, longitude, latitude, settings, context)

    context.progress(0.9, "Checking the crust's average")
    times = vertical_time(vp.astype(float), step)
    average = last * step / np.where(node[1:] <= last, times, 0).sum(axis=0)
    plain = (last_soft < 0) & ~in_body.any(axis=0)
    worst_error = None
    if plain.any():
        worst_error = round(100 * np.abs(average[plain] / settings.average_vp - 1).max(), 6)

    def gridded(values: np.ndarray, title: str, unit: str) -> GriddedField:
        whole = np.full((*values.shape[:-1], *known.shape), np.nan, dtype=np.float32)
        whole[..., known] = values
        return GriddedField(whole, title, unit)

    fields = {
        "vp": gridded(vp, "Vp", "km/s"),
        "moho": gridded(moho, "Moho depth", "km"),
        "average_vp": gridded(average, "Average Vp of the crust", "km/s"),
        "vertical_time": gridded(times.sum(axis=0), "Vertical P time through the cube", "s"),
    }
    axes = {name: (name, axis, {"units": "km"}) for name, axis in {"depth": depth, "y": y, "x": x}.items()}
    cube = gridded_model(axes, fields, crs=frame.crs, **_credit(model, settings, context))
    summary = {
        "shape": [len(x), len(y), len(depth)],
        "columns": len(last),
        "basin_columns": int((last_soft >= 0).sum()),
        "body_nodes": int(in_body.sum()),
        "moho_km": [round(float(moho.min()), 1), round(float(moho.max()), 1)],
        "worst_average_error_percent": worst_error,
    }
    tables = {"Columns": _examples(vp, depth, moho, last_soft, plain)}
    if basins:
        headings = ["Basin", "Greatest thickness (km)", "Top Vp (km/s)", "Bottom Vp (km/s)", "Columns"]
        tables["Basins"] = pd.DataFrame(basins, columns=headings)
    chart = Chart("Velocity with depth", "Columns", "Vp (km/s)", "Depth (km)", by="Column")
    return Result(cube, summary, tables, (chart,), tuple(_warnings(whole_moho, in_body, basins, settings)))


def _velocities(
    levels: int,
    last: np.ndarray,
    last_soft: np.ndarray,
    sediments: Sediments,
    settings: CrustSettings,
    context: Context,
) -> np.ndarray:
    columns = Columns(
        spacing=settings.spacing,
        count=levels,
        surface=settings.surface_vp,
        above_moho=settings.above_moho_vp,
        below_moho=settings.below_moho_vp,
        base=settings.bottom_vp,
        average=settings.average_vp,
    )
    places = np.vstack([last, last_soft, *sediments])
    blocks = np.array_split(places, math.ceil(len(last) / _BLOCK), axis=1)
    return np.hstack(context.map(columns.velocities, blocks, "Building the columns", (0.2, 0.8)))


def _credit(moho: Model, settings: CrustSettings, context: Context) -> dict[str, object]:
    models = [context.model(name) for name in (settings.body, settings.basement) if name]
    outlines = [context.observations(name) for name in (settings.basins, settings.body_outline) if name]
    inputs = [moho, *models, *outlines]
    citations = dict.fromkeys(item.citation for item in inputs if item.citation)
    return {
        "title": f"A priori crust from {moho.title}",
        "citation": "; ".join(["Method of Waldhauser et al. (2002), GJI 150, 403-414", *citations]),
        "synthetic": int(any(item.synthetic for item in inputs)),
        "assumptions": "The velocities are reference values, and the ground is at sea level.",
    }


def _warnings(
    moho: np.ndarray, in_body: np.ndarray, basins: list[Basin], settings: CrustSettings
) -> Iterator[str]:
    if (empty := np.isnan(moho)).any():
        yield f"{empty.mean():.0%} of the columns lie outside the Moho and are empty."
    thinnest = 2 * settings.spacing
    if (moho <= thinnest).any():
        yield f"Where the Moho is above {thinnest:g} km, the crust is built that thick."
    if settings.body and not in_body.any():
        yield "The body changes no node: check its extent and body_min_vp."
    for basin in basins:
        if not basin.columns:
            yield f"{basin.name} holds no column or is thinner than half a cell."


def _axes(settings: CrustSettings, model: Model, levels: int) -> tuple[Frame, np.ndarray, np.ndarray]:
    frame = _ALPS
    reach = np.array(_ALPS_REACH)
    corners = frame.to_degrees(reach[0] * np.array([-1, -1, 1, 1]), reach[1] * np.array([-1, 1, -1, 1]))
    if settings.region or not model.region.contains(*corners).all():
        box = Region.checked(settings.region or model.region)
        frame = Frame(round(box.centre[0], 3), round(box.centre[1], 3))
        edges = np.meshgrid(np.linspace(box.west, box.east, 9), np.linspace(box.south, box.north, 9))
        reach = np.abs(frame.to_km(*edges)).max(axis=(1, 2))
    half = np.ceil(reach / settings.spacing)
    if not levels * np.prod(2 * half + 1) <= _MOST_NODES:
        raise InputError(
            f"The cube would pass {_MOST_NODES:,} nodes: give a smaller region or a wider spacing."
        )
    x, y = (settings.spacing * np.arange(-count, count + 1) for count in half)
    return frame, x, y


def _insert_body(
    vp: np.ndarray,
    crystalline: np.ndarray,
    depth: np.ndarray,
    longitude: np.ndarray,
    latitude: np.ndarray,
    settings: CrustSettings,
    context: Context,
) -> np.ndarray:
    """Changes ``vp``, and returns where."""
    taken = np.zeros_like(crystalline)
    if not settings.body:
        return taken
    context.progress(0.8, "Inserting the body")
    body = context.model(settings.body)
    if not require_field(body, "vp").volume:
        raise InputError(f"{body.title} has no Vp with depth: choose a cube as the body.")
    near = body.region.contains(longitude, latitude)
    if settings.body_outline:
        near &= np.any(
            [*polygons(context.observations(settings.body_outline), longitude, latitude).values()], axis=0
        )
    if near.any():
        values = body.sample("vp", longitude[near], latitude[near], depth[:, None])
        taken[:, near] = crystalline[:, near] & (values >= (settings.body_min_vp or 0.1))
        vp[taken] = values[taken[:, near]]
    return taken


def _examples(
    vp: np.ndarray, depth: np.ndarray, moho: np.ndarray, last_soft: np.ndarray, plain: np.ndarray
) -> pd.DataFrame:
    chosen = {"Deepest basin": last_soft.argmax()} if last_soft.max() >= 0 else {}
    if plain.any():
        among = np.where(plain, moho, np.nan)
        chosen |= {"Thinnest plain crust": np.nanargmin(among), "Thickest plain crust": np.nanargmax(among)}
    return pd.concat(
        pd.DataFrame({"Column": name, "Depth (km)": depth, "Vp (km/s)": vp[:, index].astype(float).round(4)})
        for name, index in (chosen or {"Deepest Moho": moho.argmax()}).items()
    ).reset_index(drop=True)
