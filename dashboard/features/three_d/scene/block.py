"""What the 3-D view shows. Every part is sampled at a fixed size, however large the model."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from compute.earth import Model, Profile, catalogue
from compute.earth.geodesy import KM_PER_DEGREE, Region, describe_region, wrap_longitude
from compute.earth.model import require_field, sites_of, usual_depths
from compute.earth.relief import relief
from compute.earth.sites import HAIR
from compute.errors import InputError
from dashboard.drawing.lines import along_axis, stride
from dashboard.drawing.sections import INTERFACE_TITLES
from dashboard.drawing.shading import Shading, round_step, shade
from dashboard.features.three_d.scene.isosurface import isosurface
from dashboard.features.three_d.view import ThreeDView
from dashboard.views.items import Items
from dashboard.views.values import parse_region

_SURFACE = (64, 100)  # latitudes, longitudes
_MOST_EVENTS = 8000
_FENCE_ROWS = 50
_FENCE_COLUMNS = 64
_VOLUME_LEVELS = 32
_VOLUME_LATTICE = (36, 52)  # latitudes, longitudes
_ABOVE_THE_PEAKS = -5.0  # km


@dataclass(frozen=True)
class Surface:
    """Longitudes, latitudes and depths that broadcast to the shape of ``values``."""

    title: str
    longitude: np.ndarray
    latitude: np.ndarray
    depth: np.ndarray
    values: np.ndarray


@dataclass(frozen=True)
class Isosurface:
    """``vertices`` are (3, n) longitudes, latitudes and depths."""

    title: str
    vertices: np.ndarray
    triangles: np.ndarray


@dataclass(frozen=True)
class BlockScene:
    """``surfaces`` has a surface for each plate, by the surface's name. ``events`` is (3, n)."""

    title: str
    region: Region
    depths: tuple[float, float]
    exaggeration: float
    surfaces: dict[str, list[Surface]]
    moho_shading: Shading | None
    fences: list[Surface]
    shading: Shading | None
    isosurface: Isosurface | None
    events: np.ndarray
    notes: list[str]

    @property
    def extent(self) -> tuple[float, float]:
        return _extent(self.region)


def _extent(region: Region) -> tuple[float, float]:
    """East-west and north-south, in km."""
    _, latitude = region.centre
    width = (region.east - region.west) * KM_PER_DEGREE * np.cos(np.radians(latitude))
    height = (region.north - region.south) * KM_PER_DEGREE
    return width, height


def _lattice(region: Region, rows: int, columns: int) -> tuple[np.ndarray, np.ndarray]:
    longitude = np.linspace(region.west, region.east, columns)
    latitude = np.linspace(region.south, region.north, rows)
    return longitude, latitude[:, None]


def _surfaces(model: Model, names: tuple[str, ...], region: Region) -> dict[str, list[Surface]]:
    longitude, latitude = _lattice(region, *_SURFACE)
    sites = sites_of(model, longitude, latitude)
    found = {}
    for name in (name for name in model.interfaces if name in names):
        depths = sites.on_plates(name).reshape(-1, *_SURFACE)
        plates = [f", {plate}" for plate in sites.store.plates] if len(depths) > 1 else [""]
        title = INTERFACE_TITLES.get(name, name)
        found[name] = [
            Surface(title + plate, longitude, latitude, depth, depth)
            for plate, depth in zip(plates, depths, strict=True)
            if np.isfinite(depth).any()
        ]
    if "topography" in names:
        height = relief().sample("topography", longitude, latitude)
        height = np.where(np.isnan(height), sites.map("topography").reshape(_SURFACE), height)
        found["topography"] = [
            Surface("Topography", longitude, latitude, -np.nan_to_num(height), np.nan_to_num(height))
        ]
    return {name: surfaces for name, surfaces in found.items() if surfaces}


def _fences(model: Model, view: ThreeDView, region: Region, depths: tuple[float, float]) -> list[Surface]:
    fences = []
    profiles = {name: catalogue.profile(name) for name in view.profiles}
    if view.path:
        profiles["A–A′"] = Profile.parse(view.path)
    for name, profile in profiles.items():
        longitude, latitude = profile.sample(_FENCE_COLUMNS)
        sites = sites_of(model, longitude, latitude)
        longitude = wrap_longitude(longitude, region.west)
        top, bottom = (np.full(_FENCE_COLUMNS, depth) for depth in depths)
        if sites.store.layers:  # The fence follows the layers' ends, and has no ragged edge.
            top = np.fmax(top, sites.boundaries[0] + HAIR)
            bottom = bottom if sites.store.cubes else np.fmin(bottom, sites.boundaries[-1] - HAIR)
        depth = np.linspace(top, bottom, _FENCE_ROWS)
        values = model.sample(view.field, longitude, latitude, depth)
        values = np.where(region.contains(longitude, latitude), values, np.nan)
        if np.isfinite(values).any():
            fences.append(Surface(name, longitude, latitude, depth, values))
    return fences


def _isosurface(
    model: Model, view: ThreeDView, region: Region, depths: tuple[float, float], notes: list[str]
) -> Isosurface | None:
    field = model.fields[view.field]
    if view.iso is None or not field.volume:
        return None
    longitude, latitude = _lattice(region, *_VOLUME_LATTICE)
    depth = np.linspace(*depths, _VOLUME_LEVELS)
    cells, triangles = isosurface(
        model.sample(field.name, longitude, latitude, depth[:, None, None]), view.iso
    )
    if not len(triangles):
        notes.append(f"{field.title} does not pass through {view.iso:g} {field.unit} in this box.")
        return None
    axes = longitude, latitude[:, 0], depth
    vertices = [along_axis(axis, index) for axis, index in zip(axes, cells.T[::-1], strict=True)]
    return Isosurface(f"{field.title} = {view.iso:g} {field.unit}", np.array(vertices), triangles)


def _events(view: ThreeDView, items: Items, region: Region, notes: list[str]) -> np.ndarray:
    if not view.earthquakes:
        return np.empty((3, 0))
    item = items.observations(view.earthquakes)
    if "depth" not in item.dataset:
        notes.append(f"{item.title} gives no depths, so it is not drawn.")
        return np.empty((3, 0))
    longitude, latitude, depth = (item.dataset[name].values for name in ("longitude", "latitude", "depth"))
    index = np.flatnonzero(region.contains(longitude, latitude) & np.isfinite(depth))
    shown = index[:: stride(len(index), _MOST_EVENTS)]
    notes.append(f"{item.title}: {len(shown):,} of the {len(index):,} events here.")
    return np.array([wrap_longitude(longitude[shown], region.west), latitude[shown], depth[shown]])


def _shading(model: Model, name: str, surfaces: list[Surface], colours: str | None = None) -> Shading | None:
    if not surfaces:
        return None
    values = np.concatenate([surface.values.ravel() for surface in surfaces])
    attrs = {"long_name": model.fields[name].title, "units": model.fields[name].unit}
    return shade(xr.DataArray(values, name=name, attrs=attrs), colours)


def block_scene(view: ThreeDView, items: Items) -> BlockScene:
    model = items.model(view.model)
    region = parse_region(view.region).overlap(model.region)
    if region is None:
        raise InputError(
            f"{model.title} is not in this region: choose one within {describe_region(model.region)}."
        )
    model_top, model_bottom = usual_depths(sites_of(model, *_lattice(region, 20, 20)))
    top = min(model_top, _ABOVE_THE_PEAKS) if "topography" in view.surfaces else model_top
    bottom = view.bottom or model_bottom
    if bottom <= top:
        raise InputError(f"A box that ends at {bottom:g} km holds nothing: give a greater depth.")
    field = require_field(model, view.field)
    notes: list[str] = []
    surfaces = _surfaces(model, view.surfaces, region)
    fences = _fences(model, view, region, (top, bottom)) if field.volume else []
    moho_colours = "lapaz_r" if fences else None  # Its usual colours are those of the fences.
    usual_exaggeration = max(round_step(max(_extent(region)) / (bottom - top), 6), 1)
    return BlockScene(
        title=model.title,
        region=region,
        depths=(top, bottom),
        exaggeration=view.exaggeration or usual_exaggeration,
        surfaces=surfaces,
        moho_shading=_shading(model, "moho", surfaces.get("moho", []), moho_colours),
        fences=fences,
        shading=_shading(model, view.field, fences),
        isosurface=_isosurface(model, view, region, (model_top, bottom), notes),
        events=_events(view, items, region, notes),
        notes=notes,
    )
