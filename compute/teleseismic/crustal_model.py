"""The study `crustal-model`: an a priori Vp cube from a Moho, after Waldhauser et al. (2002), section 2.2."""

from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
import xarray as xr
from pydantic import Field, model_validator

from compute.contracts.study import Chart, Context, Result, Settings, Study, setting, source
from compute.earth import Model
from compute.earth.geodesy import Region
from compute.earth.model import require_field
from compute.errors import InputError
from compute.teleseismic.crustal_model_basins import for_each, polygons
from compute.teleseismic.crustal_model_columns import Columns, last_node_above, vertical_time
from compute.traveltime.box import Frame

__all__: list[str] = []

_ALPS = Frame(9.0, 46.5)
_ALPS_REACH = (420, 330)
_MOST_NODES = 100_000_000
_BLOCK = 20_000
Speeds = tuple[Annotated[float, Field(ge=1, le=8)], ...]


def _speed(default: Any, help: str, rare: bool = True) -> Any:
    return setting(default, help=help, unit="km/s", rare=rare, ge=1, le=12)


class CrustSettings(Settings):
    moho: str = source("model", "epcrust", help="Any model with a Moho", field="moho")
    region: tuple[float, float, float, float] | None = setting(
        None,
        help="West, east, south, north. By default the paper's Alpine grid, or else the Moho's extent",
        unit="degrees",
    )
    average_vp: float = _speed(6.1, "The crust's average by vertical travel time, outside basins", rare=False)
    basins: str | None = source("lines", None, help="Outlines of sedimentary basins")
    basin_thickness: tuple[Annotated[float, Field(gt=0, le=30)], ...] = setting(
        (4.0,), help="Below sea level: one value, or one for each basin in the file's order", unit="km"
    )
    basin_top_vp: Speeds = setting((3.0,), help="At the top of the basins, likewise", unit="km/s")
    basin_bottom_vp: Speeds = setting((4.5,), help="At the bottom of the basins, likewise", unit="km/s")
    body: str | None = source(
        "model", None, help="A cube whose Vp replaces the crystalline crust's", field="vp"
    )
    body_outline: str | None = source(
        "lines", None, help="Take the body only within these outlines", rare=True
    )
    body_min_vp: float | None = _speed(None, "Take the body only where it is at least this fast")
    basement: str | None = source(
        "model",
        None,
        help="A model whose basement is the floor of one more, last basin",
        rare=True,
        field="basement",
    )
    spacing: float = setting(
        2.0, help="Between nodes, along all three axes", unit="km", rare=True, ge=0.25, le=10
    )
    bottom: float = setting(70.0, help="The depth of the last node", unit="km", rare=True, ge=10, le=200)
    surface_vp: float = _speed(4.6, "At sea level")
    above_moho_vp: float = _speed(6.5, "At the last crustal node")
    below_moho_vp: float = _speed(8.1, "At the first node of the mantle")
    bottom_vp: float = _speed(8.2, "At the last node")

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if max(self.surface_vp, self.average_vp, self.above_moho_vp) >= self.below_moho_vp:
            raise ValueError("the crust's velocities must lie below below_moho_vp")
        return self


def run(settings: CrustSettings, context: Context) -> Result:
    context.progress(0, "Sampling the Moho")
    model = context.model(settings.moho)
    step = settings.spacing
    require_field(model, "moho")
    depth = step * np.arange(int(np.ceil(round(settings.bottom / step, 6))) + 1)
    frame, x, y = _axes(settings, model, len(depth))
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
    speeds = settings.surface_vp, settings.above_moho_vp, settings.below_moho_vp, settings.bottom_vp
    columns = Columns(step, len(depth), *speeds, settings.average_vp)
    last = last_node_above(moho, step).clip(2)

    sediments, basins = _basins(settings, context, longitude, latitude)
    last_soft = np.where(
        sediments[0] >= step / 2, np.minimum(last_node_above(sediments[0], step), last - 2), -1
    )
    places = np.vstack([last, last_soft, sediments])
    blocks = np.array_split(places, -(-len(last) // _BLOCK), axis=1)
    vp = np.hstack(context.map(columns.velocities, blocks, "Building the columns", (0.2, 0.8)))
    node = np.arange(len(depth))[:, None]
    in_body = _insert_body(
        vp, (node > last_soft) & (node <= last), depth, longitude, latitude, settings, context
    )

    context.progress(0.9, "Checking the crust's average")
    times = vertical_time(vp.astype(float), step)
    average = last * step / np.where(node[1:] <= last, times, 0).sum(axis=0)
    plain = (last_soft < 0) & ~in_body.any(axis=0)

    def gridded(values: np.ndarray, name: str, unit: str) -> tuple[Any, ...]:
        whole = np.full((*values.shape[:-1], *known.shape), np.nan, dtype=np.float32)
        whole[..., known] = values
        return ("depth", "y", "x")[-whole.ndim :], whole, {"long_name": name, "units": unit}

    inputs = [context.model(name) for name in (settings.moho, settings.body, settings.basement) if name]
    outlines = [context.observations(name) for name in (settings.basins, settings.body_outline) if name]
    credits = dict.fromkeys(item.citation for item in (*inputs, *outlines) if item.citation)
    dataset = xr.Dataset(
        {
            "vp": gridded(vp, "Vp", "km/s"),
            "moho": gridded(moho, "Moho depth", "km"),
            "average_vp": gridded(average, "Average Vp of the crust", "km/s"),
            "vertical_time": gridded(times.sum(axis=0), "Vertical P time through the cube", "s"),
        },
        {name: (name, axis, {"units": "km"}) for name, axis in {"depth": depth, "y": y, "x": x}.items()},
        {
            "crs": frame.crs,
            "title": f"A priori crust from {model.title}",
            "citation": "; ".join(["Method of Waldhauser et al. (2002), GJI 150, 403-414", *credits]),
            "synthetic": int(any(item.synthetic for item in (*inputs, *outlines))),
            "assumptions": "The velocities are reference values, and the ground is at sea level.",
        },
    )
    summary = {
        "shape": [len(x), len(y), len(depth)],
        "columns": len(last),
        "basin_columns": int((last_soft >= 0).sum()),
        "body_nodes": int(in_body.sum()),
        "moho_km": [round(float(moho.min()), 1), round(float(moho.max()), 1)],
        "worst_average_error_percent": round(100 * np.abs(average[plain] / settings.average_vp - 1).max(), 6)
        if plain.any()
        else None,
    }
    doubts = {
        f"{(~known).mean():.0%} of the columns lie outside the Moho and are empty.": not known.all(),
        f"Where the Moho is above {2 * step:g} km, the crust is built that thick.": (moho <= 2 * step).any(),
        "The body changes no node: check its extent and body_min_vp.": settings.body and not in_body.any(),
        **{f"{row[0]} holds no column or is thinner than half a cell.": not row[-1] for row in basins},
    }
    headings = ["Basin", "Greatest thickness (km)", "Top Vp (km/s)", "Bottom Vp (km/s)", "Columns"]
    tables = {"Columns": _examples(vp, depth, moho, last_soft, plain)}
    tables |= {"Basins": pd.DataFrame(basins, columns=headings)} if basins else {}
    chart = Chart("Velocity with depth", "Columns", "Vp (km/s)", "Depth (km)", by="Column")
    return Result(
        Model(dataset), summary, tables, (chart,), tuple(text for text, is_so in doubts.items() if is_so)
    )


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


def _basins(
    settings: CrustSettings, context: Context, longitude: np.ndarray, latitude: np.ndarray
) -> tuple[np.ndarray, list[tuple[Any, ...]]]:
    """Each place's thickness and two velocities, from the thickest basin there; and a row on each basin."""
    inside = polygons(context.observations(settings.basins), longitude, latitude) if settings.basins else {}
    thickness = for_each(settings.basin_thickness, list(inside), "basin_thickness") if inside else ()
    floors = {name: holds * value for (name, holds), value in zip(inside.items(), thickness, strict=True)}
    if settings.basement:
        model = context.model(settings.basement)
        floors[f"Basement of {model.title}"] = np.nan_to_num(model.sample("basement", longitude, latitude))
    sediments = np.zeros((3, len(longitude)))
    rows = []
    if floors:
        tops, bottoms = (
            for_each(getattr(settings, key), list(floors), key) for key in ("basin_top_vp", "basin_bottom_vp")
        )
        for (name, floor), top, bottom in zip(floors.items(), tops, bottoms, strict=True):
            sediments = np.where(floor > sediments[0], np.broadcast_arrays(floor, top, bottom), sediments)
            rows.append((name, floor.max(), top, bottom, int((floor >= settings.spacing / 2).sum())))
    return sediments, rows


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


def demo(context: Context) -> Result:
    """The paper's Alpine grid, on the Moho of EPcrust."""
    return run(CrustSettings.checked(moho="epcrust"), context)


STUDY = Study(
    "crustal-model",
    "A priori crustal model",
    "A Vp cube from any Moho, with basins and a body, for crustal corrections (Waldhauser et al. 2002).",
    CrustSettings,
    run,
    demo,
)
