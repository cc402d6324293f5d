"""The scenes of a map and of a section that a script holds as datasets, perhaps changed since."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from compute.contracts import Observations
from compute.earth import Model, Profile
from compute.earth.geodesy import Region
from compute.earth.origin import origin_of
from compute.earth.relief import relief
from compute.errors import InputError
from dashboard.drawing.maps import MapScene, support_of, title_of
from dashboard.drawing.marks import MOST_PRINTED, node_marks, on_map, on_section
from dashboard.drawing.plates import plates_on_section
from dashboard.drawing.sections import (
    INTERFACE_TITLES,
    Horizon,
    SectionScene,
    exaggeration_for,
    ground_height,
    is_borrowed,
    title_along,
)
from dashboard.drawing.shading import Shading, contour_lines, round_step, shade
from dashboard.views.model import ModelView

__all__: list[str] = []

_USUAL = ModelView()


@dataclass(frozen=True)
class Style:
    overlays: tuple[Observations, ...] = ()
    colours: str | None = None
    limits: tuple[float | None, float | None] = (None, None)

    def shading(self, values: xr.DataArray) -> Shading:
        if values.isnull().all():
            raise InputError(f"There is no value of {values.name} to draw: cut the model where it has data.")
        return shade(values, self.colours, *self.limits)


def _faded(data: xr.Dataset, longitude: np.ndarray, latitude: np.ndarray, depth: object) -> np.ndarray | None:
    model: Model | None = origin_of(data)
    name = data.attrs["field"]
    if model is None or not {"resolved", name} <= model.fields.keys():
        return None
    mask = support_of(model, name)
    if model.fields[mask].volume and not model.fields[name].volume:
        return None
    support = model.sample(mask, longitude, latitude, depth)  # type: ignore[arg-type]
    return np.broadcast_to(support < 0.5, data[name].shape)


def map_of(data: xr.Dataset, style: Style) -> MapScene:
    data = data.sortby(["latitude", "longitude"]).transpose("latitude", "longitude", ...)
    values = data[data.attrs["field"]]
    longitude = data["longitude"].values
    latitude = data["latitude"].values
    if min(values.shape) < 2:
        raise InputError("This map has a single row or column: give `map` a wider region, or a shape.")
    region = Region(longitude[0], longitude[-1], latitude[0], latitude[-1])
    shading = style.shading(values)
    model = origin_of(data)
    marks = [on_map(item, data.attrs["field"], region, MOST_PRINTED) for item in style.overlays]
    return MapScene(
        values=values,
        shading=shading,
        region=region,
        title=title_of(data),
        citation=data.attrs.get("citation", ""),
        layers=(*_USUAL.layers, "towns"),
        contours=contour_lines(values, shading, round_step(shading.high - shading.low, 8)),
        marks=[*(node_marks(model) if model else []), *marks],
        ground=relief(),
        faded=_faded(data, longitude, latitude[:, None], data.attrs.get("level", "0").removesuffix(" km")),
    )


def _horizons(data: xr.Dataset, model: Model | None) -> list[Horizon]:
    horizons = []
    for name in model.interfaces if model else INTERFACE_TITLES:
        if name in data and data[name].dims == ("distance",) and data[name].notnull().any():
            title = INTERFACE_TITLES.get(name) or data[name].attrs.get("long_name", name)
            is_assumed = bool(model and is_borrowed(model, name))
            depth = np.atleast_2d(data.get(f"{name}_plates", data[name]).values)
            horizons.append(
                Horizon(name, f"{title} (assumed)" if is_assumed else title, depth, 0, is_assumed)
            )
    return horizons


def _profile_of(data: xr.Dataset) -> Profile:
    """The part of its path that the section still has."""
    whole = Profile.parse(data.attrs["path"], data.attrs.get("profile", ""))
    first, last = data["distance"].values[[0, -1]]
    if first == 0 and abs(last - whole.length) < 0.1:
        return whole
    corners = whole.corners[(whole.corners > first) & (whole.corners < last)]
    return Profile(tuple(zip(*whole.locate([first, *corners, last]), strict=True)))


def section_of(data: xr.Dataset, style: Style) -> SectionScene:
    profile = _profile_of(data)
    model = origin_of(data)
    values = data[data.attrs["field"]]
    horizons = _horizons(data, model)
    is_volume = "depth" in values.dims
    if not is_volume and not any(horizon.name == values.name for horizon in horizons):
        raise InputError(
            f"{values.name} is no depth and no volume: plot it against distance, by its own `.plot()`."
        )
    if is_volume:
        depths = float(data["depth"][0]), float(data["depth"][-1])
    else:
        depths = 0.0, float(10 * np.ceil(max(np.nanmax(horizon.depth) for horizon in horizons) / 10 + 0.5))
    marks = node_marks(model, profile, _USUAL.swath) + plates_on_section(model, profile) if model else []
    for item in style.overlays:
        marks += on_section(item, profile, _USUAL.swath, MOST_PRINTED)
    scene = SectionScene(
        profile=profile,
        distance=data["distance"].values - data["distance"].values[0],
        depths=depths,
        exaggeration=exaggeration_for(profile, depths),
        title=title_along(title_of(data), profile),
        values=None,
        shading=None,
        horizons=horizons,
        height=ground_height(profile, data.sizes["distance"], relief(), *([model] if model else [])),
        citation=data.attrs.get("citation", ""),
        marks=marks,
        surface=-data["topography"].values if "topography" in data else None,
    )
    if not is_volume:
        return scene
    faded = _faded(data, data["longitude"].values, data["latitude"].values, data["depth"].values[:, None])
    return replace(
        scene, values=values.transpose("depth", "distance"), shading=style.shading(values), faded=faded
    )
