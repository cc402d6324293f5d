"""What a section shows."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
import xarray as xr

from compute.earth import Model, Profile
from compute.earth.geodesy import describe_region
from compute.earth.model import require_field, sites_of, usual_depths
from compute.earth.relief import relief
from compute.errors import InputError
from dashboard.drawing.gravity import GravityStrip, gravity_strip
from dashboard.drawing.maps import support_of, title_of
from dashboard.drawing.marks import Marks, node_marks, on_section
from dashboard.drawing.plates import plates_on_section
from dashboard.drawing.shading import Shading, contour_lines, round_step, shade
from dashboard.views.edited import shown_model
from dashboard.views.items import Items
from dashboard.views.model import CutView, ModelView, reference_of

INTERFACE_TITLES = {"moho": "Moho", "conrad": "Conrad", "basement": "Basement", "lab": "LAB"}
_ROOM_TO_DRAG = 15.0  # km below the deepest Moho


@dataclass(frozen=True)
class Horizon:
    """An interface along a section, as (plates, distances). ``source`` is 0 for the model's own."""

    name: str
    title: str
    depth: np.ndarray
    source: int = 0
    is_assumed: bool = False


@dataclass(frozen=True)
class SectionScene:
    """``values`` is None for a model of surfaces alone. ``height`` is the best known ground's, in km,
    and ``surface`` the depth of the model's own. On the screen it fills its panel, unless the
    user set the ``exaggeration``."""

    profile: Profile
    distance: np.ndarray
    depths: tuple[float, float]
    exaggeration: float
    title: str
    values: xr.DataArray | None
    shading: Shading | None
    horizons: list[Horizon]
    height: np.ndarray
    citation: str = ""
    contours: list[tuple[float, np.ndarray]] = field(default_factory=list)
    marks: list[Marks] = field(default_factory=list)
    faded: np.ndarray | None = None
    surface: np.ndarray | None = None
    is_exaggeration_set: bool = False
    gravity: GravityStrip | None = None

    @property
    def height_range(self) -> tuple[float, float]:
        """Room for the ground and for what stands on it."""
        heights = np.nan_to_num(np.concatenate([self.height, *(m.y for m in self.marks if m.on_ground)]))
        low, high = min(heights.min(), 0), max(heights.max(), 0.5)
        return float(low - 0.1 * (high - low)), float(high + 0.25 * (high - low))


def is_borrowed(model: Model, interface: str) -> bool:
    """Whether a study that solved for something else took this interface over from its start."""
    data = model.dataset
    solved = {"dvp", "dvs", "reflector"} & {*data.data_vars}
    return "recipe" in data.attrs and "coverage" in data and bool(solved) and interface not in solved


def horizons_of(model: Model, profile: Profile, count: int, source: int = 0, only: str = "") -> list[Horizon]:
    """Over another model's section (``source`` above 0), the basement and the LAB would only clutter."""
    names = list(model.interfaces)
    if only:
        names = [name for name in names if name == only]
    elif source:
        names = [name for name in names if name not in ("basement", "lab")]
    sites = sites_of(model, *profile.sample(count))
    horizons = []
    for name in names:
        title = INTERFACE_TITLES.get(name) or model.fields[name].title
        if source:
            title = f"{title}, {model.title}"
        is_assumed = is_borrowed(model, name)
        if is_assumed:
            title += " (assumed)"
        horizons.append(Horizon(name, title, sites.on_plates(name), source, is_assumed))
    return [horizon for horizon in horizons if np.isfinite(horizon.depth).any()]


def ground_height(profile: Profile, count: int, *models: Model) -> np.ndarray:
    """From the first model that has it at each place. The bundled relief has no sea floor."""
    longitude, latitude = profile.sample(count)
    height = np.full(count, np.nan)
    for model in (model for model in models if "topography" in model.fields):
        found = model.sample("topography", longitude, latitude)
        height = np.where(np.isnan(height) | ((np.abs(height) < 0.01) & (found < 0)), found, height)
    return height


def depth_range(view: CutView, models: list[Model], deepest_mark: float = 0) -> tuple[float, float]:
    profile = view.cut()
    places = profile.sample(60)
    tops, bottoms = zip(*(usual_depths(sites_of(model, *places)) for model in models), strict=True)
    top = min(tops) if view.top is None else view.top
    usual_bottom = max(*bottoms, 5 * np.ceil(deepest_mark / 5))
    bottom = float(usual_bottom if usual_bottom > top else top + 50) if view.bottom is None else view.bottom
    if top >= bottom:
        raise InputError(f"The depths {top:g} to {bottom:g} km are no range: put the shallower first.")
    return top, bottom


def borrowed_horizons(names: Iterable[str], items: Items, profile: Profile, count: int) -> list[Horizon]:
    """The interfaces of other models."""
    horizons = []
    for source, name in enumerate(names, 1):
        horizons += horizons_of(items.model(name), profile, count, source)
    return horizons


def title_along(title: str, profile: Profile) -> str:
    return f"{title} along {profile.name}" if profile.name else title


def exaggeration_of(view: CutView, depths: tuple[float, float]) -> float:
    return view.exaggeration or exaggeration_for(view.cut(), depths)


def exaggeration_for(profile: Profile, depths: tuple[float, float]) -> float:
    """For print: 2:1, unless that would make the section a ribbon or a tower."""
    top, bottom = depths
    aspect = profile.length / (bottom - top)
    if aspect > 20:
        return round_step(aspect, 7)
    return 2 if aspect > 3 else 1


def section_data(view: ModelView, items: Items, **grid: object) -> xr.Dataset:
    model = shown_model(view, items)
    grid = {"depths": depth_range(view, [model]), **grid}
    return model.section(view.section_field, view.cut(), reference=reference_of(view, items), **grid)  # type: ignore[arg-type]


def unresolved_on_section(
    model: Model, profile: Profile, depths: tuple[float, float], shape: tuple[int, int], name: str = ""
) -> np.ndarray | None:
    if "resolved" not in model.fields:
        return None
    mask = support_of(model, name)
    resolved = model.section(mask, profile, depths=depths, shape=shape)[mask].values
    return np.broadcast_to(resolved < 0.5, shape)


def _deepest_overlaid(horizons: list[Horizon], marks: list[Marks]) -> float:
    """Of other models' interfaces, and of points with their errors."""
    depths = [horizon.depth for horizon in horizons if horizon.source]
    for each in marks:
        if each.symbol == "point":
            downward = 0 if each.errors is None else np.nan_to_num(each.errors[1])
            depths.append(each.y + downward)
    return max((np.nanmax(each) for each in depths), default=0)


def section_scene(view: ModelView, items: Items, *, shape: tuple[int, int], most: int) -> SectionScene:
    model = shown_model(view, items)
    profile = view.cut()
    _, count = shape
    is_volume = require_field(model, view.section_field).volume
    if not sites_of(model, *profile.sample(count)).inside.any():
        raise InputError(
            f"This profile does not cross {model.title}: draw one within {describe_region(model.region)}."
        )
    grounds = []
    marks = node_marks(model, profile, view.swath) + plates_on_section(model, profile)
    for item in [items.item(name) for name in view.overlays]:
        if isinstance(item, Model):
            grounds.append(item)
        else:
            marks += on_section(item, profile, view.swath, most)
    horizons = horizons_of(model, profile, count) + borrowed_horizons(view.interfaces, items, profile, count)
    deepest = _deepest_overlaid(horizons, marks)
    stored = items.model(view.model)
    if view.moho:  # The frame must stand still under a drag, and leave room for it.
        deepest = max(
            deepest, np.nanmax(stored.sample("moho", *profile.sample(count)), initial=0) + _ROOM_TO_DRAG
        )
    depths = depth_range(view, [stored], deepest)

    data = section_data(view, items, depths=depths, shape=shape)
    interfaces_alone = SectionScene(
        profile=profile,
        distance=data["distance"].values,
        depths=depths,
        exaggeration=exaggeration_of(view, depths),
        title=title_along(model.title, profile),
        values=None,
        shading=None,
        horizons=horizons,
        height=ground_height(profile, count, *grounds, relief(), model),
        citation=model.citation,
        marks=marks,
        is_exaggeration_set=bool(view.exaggeration),
        surface=-data["topography"].values if "topography" in data else None,
        gravity=gravity_strip(view, items) if view.gravity else None,
    )
    if not is_volume:
        return interfaces_alone
    values = data[view.section_field]
    shading = shade(values, view.section_colours, view.section_min, view.section_max)
    return replace(
        interfaces_alone,
        title=title_along(title_of(data), profile),
        values=values,
        shading=shading,
        contours=contour_lines(values, shading, view.contours) if view.contours else [],
        faded=unresolved_on_section(model, profile, depths, shape, view.section_field),
    )
