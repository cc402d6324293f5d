"""What a map shows."""

from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from compute.earth import Model, Profile
from compute.earth.geodesy import Region, describe_region
from compute.earth.relief import relief
from dashboard.drawing.gravity import gravity_map, gravity_stations
from dashboard.drawing.marks import Marks, dots_on_map, node_marks, on_map
from dashboard.drawing.plates import plates_on_map
from dashboard.drawing.shading import Shading, contour_lines, round_step, shade
from dashboard.views.edited import shown_model
from dashboard.views.items import Items
from dashboard.views.model import GRAVITY_FIELDS, ModelView, reference_of, wave_fields
from dashboard.views.values import parse_region

_WIDEST_PANEL = 2.4  # width over height
_WIDEST_BESIDE_GRAVITY = 3.4  # The section then takes more of the height.
_NARROWEST_PANEL = 1.15


def region_around(longitude: np.ndarray, latitude: np.ndarray) -> Region:
    margin = max(0.07 * np.ptp(longitude), 0.07 * np.ptp(latitude), 0.3)
    edges = (
        longitude.min() - margin,
        longitude.max() + margin,
        latitude.min() - margin,
        latitude.max() + margin,
    )
    return Region(*map(float, np.clip(edges, (-360, -360, -90, -90), (540, 540, 90, 90))))


@dataclass(frozen=True)
class MapScene:
    """``region`` is the frame; ``values`` may reach past it. ``faded`` is True where nothing is resolved."""

    values: xr.DataArray
    shading: Shading
    region: Region
    title: str
    citation: str = ""
    layers: tuple[str, ...] = ("coasts", "borders", "towns")
    contours: list[tuple[float, np.ndarray]] = field(default_factory=list)
    marks: list[Marks] = field(default_factory=list)
    ground: Model | None = None
    faded: np.ndarray | None = None
    profile: Profile | None = None
    notice: str = ""


def parallel_scale(latitude: float) -> float:
    """A degree of longitude over one of latitude, kept clear of zero near the poles."""
    return np.cos(np.radians(min(abs(latitude), 70)))


def padded(region: Region, widest: float = _WIDEST_PANEL) -> Region:
    """Enough around a region to fill a panel of any usual shape."""
    longitude, latitude = region.centre
    squeeze = parallel_scale(latitude)
    width = (region.east - region.west) * squeeze
    height = region.north - region.south
    half_x = min(max(width, widest * height) / squeeze * 0.53, 180)
    half_y = max(height, width / _NARROWEST_PANEL) * 0.53
    return Region(
        longitude - half_x, longitude + half_x, max(latitude - half_y, -90), min(latitude + half_y, 90)
    )


def heightened(region: Region, share: float) -> Region:
    """For a tall panel: with a ``share`` of its width more to the north, and to the south."""
    reach = share * (region.east - region.west)
    return region._replace(south=max(region.south - reach, -90), north=min(region.north + reach, 90))


def cells_within(values: xr.DataArray, region: Region) -> np.ndarray:
    return region.contains(values["longitude"].values, values["latitude"].values[:, None])


def title_of(data: xr.Dataset) -> str:
    """A title for what ``Model.map`` or ``Model.section`` returned."""
    attrs = data.attrs
    title = f"{attrs['title']}: {attrs.get('heading') or data[attrs['field']].attrs['long_name']}"
    level = attrs.get("level") or ""
    if level.endswith("km"):
        title += f" at {level}"
    elif level:
        title += f" just {level.replace(' ', ' the ').lower()}"
    for name in ("Moho", "Conrad", "LAB"):
        title = title.replace(f"the {name.lower()}", f"the {name}")
    if "reference" in attrs:
        title += f" against {attrs['reference']}"
    return title


def map_data(
    view: ModelView, items: Items, region: Region | None, shape: tuple[int, int] | None = None
) -> xr.Dataset:
    model = shown_model(view, items)
    reference = reference_of(view, items)
    if view.field in GRAVITY_FIELDS and view.field not in model.fields:
        return gravity_map(view, items, region or parse_region(view.region), parse_region(view.region), shape)
    if view.field not in wave_fields(model):
        return model.map(
            view.field, view.level or view.depth, reference=reference, region=region, shape=shape
        )
    from compute.surface.dispersion import velocity_map  # The first page does without the solver.

    # Every node costs a search for a root, so a picture has a quarter as many.
    nodes = model.map(
        next(iter(model.fields)), 0, region=region, shape=shape and (shape[0] // 2, shape[1] // 2)
    )
    axes = nodes["longitude"].values, nodes["latitude"].values
    values = velocity_map(model, view.period, view.wave, *axes, group=view.field == "group_velocity")
    credit = {key: nodes.attrs[key] for key in ("model", "title", "citation", "synthetic")}
    return xr.Dataset({view.field: values}, attrs={"field": view.field, **credit})


def ground_of(overlays: list[Model], fallback: Model) -> Model:
    return next((model for model in overlays if "topography" in model.fields), fallback)


def support_of(model: Model, name: str) -> str:
    """The field that says where this one is resolved. A field, or each map of a set, may have its own."""
    own = (f"{name}_resolved", name.rpartition("_")[0] + "_resolved")
    return next((each for each in own if each in model.fields), "resolved")


def unresolved_on_map(
    model: Model, name: str, depth: float | str, region: Region, shape: tuple[int, int]
) -> np.ndarray | None:
    fields = model.fields
    if not {"resolved", name} <= fields.keys() or (fields["resolved"].volume and not fields[name].volume):
        return None
    mask = support_of(model, name)
    return model.map(mask, depth, region=region, shape=shape)[mask].values < 0.5


def map_scene(
    view: ModelView, items: Items, *, shape: tuple[int, int], most: int, pad: bool = False
) -> MapScene:
    """A map of ``shape`` cells, with at ``most`` so many symbols from each overlay."""
    model = items.model(view.model)
    region = parse_region(view.region)
    widest = _WIDEST_BESIDE_GRAVITY if view.gravity or view.moho else _WIDEST_PANEL
    drawn = padded(region, widest) if pad else region
    box = drawn.overlap(model.region) or drawn
    data = map_data(view, items, region=box, shape=shape)
    values = data[view.field]
    framed = values.values[cells_within(values, region)]
    shading = shade(values, view.map_colours, view.map_min, view.map_max, among=framed)
    overlays = [items.item(name) for name in view.overlays]
    grounds = [item for item in overlays if isinstance(item, Model)]
    marks = [on_map(item, view.field, drawn, most) for item in overlays if not isinstance(item, Model)]
    if view.field in GRAVITY_FIELDS and (stations := gravity_stations(view, items)):
        marks.append(dots_on_map(stations, drawn, most))
    plates = plates_on_map(model, box, region) if "plates" in view.names else []
    step = round_step(shading.high - shading.low, 8)
    return MapScene(
        values=values,
        shading=shading,
        region=region,
        title=title_of(data),
        citation=data.attrs["citation"],
        layers=(*view.layers, *view.names),
        contours=contour_lines(values, shading, step) if "contours" in view.layers else [],
        marks=[*plates, *node_marks(model), *marks],
        ground=ground_of(grounds, relief()),
        faded=unresolved_on_map(model, view.field, view.level or view.depth, box, shape),
        profile=view.cut() if view.path or view.profile else None,
        notice=_why_empty(model, region) if np.isnan(framed).all() else "",
    )


def _why_empty(model: Model, region: Region) -> str:
    is_beside = not region.overlap(model.region)
    cure = f"it covers {describe_region(model.region)}" if is_beside else "try another depth or field"
    return f"{model.title} has no such values here: {cure}."
