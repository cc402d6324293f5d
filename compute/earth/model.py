"""The Model: an immutable piece of the Earth that answers with points, maps and sections."""

import difflib
from collections.abc import Callable
from functools import cache, cached_property
from typing import Literal, TypeAlias

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from compute import costs
from compute.earth import bundled
from compute.earth.fields import INTERFACES, Field, available_fields, evaluate_map, evaluate_volume
from compute.earth.geodesy import Region
from compute.earth.item import Item
from compute.earth.profile import Profile
from compute.earth.sites import HAIR, Sites
from compute.earth.store import Store
from compute.errors import InputError

__all__ = ["Model"]

Reference: TypeAlias = "Model | Literal['mean'] | None"

_ANOMALIES = {"dvp": "vp", "dvs": "vs"}
_POINTS_AT_ONCE = 50_000  # Bounds the memory of a large map.
_POINTS_A_SECOND = 3e6
_BYTES_A_POINT = 48


class Model(Item):
    """Surfaces, layers and a cube over one grid. docs/models.md describes ``dataset``.

    A ``depth`` is in km below sea level, or text such as ``"above moho"`` or ``"below conrad"``.
    The anomalies ``dvp`` and ``dvs`` are taken against ``reference``: a Model, or ``"mean"`` for this
    model's own mean at each depth. Without one they are the stored values, or else against iasp91.
    Outside the model every value is NaN.
    """

    def __init__(self, dataset: xr.Dataset) -> None:
        super().__init__(dataset)
        self._store = Store(dataset)
        self._fields = available_fields(dataset, self._store)

    @property
    def fields(self) -> dict[str, Field]:
        """Stored and derived fields by name, each with its ``title``, ``unit`` and ``volume`` flag."""
        return dict(self._fields)

    @property
    def region(self) -> Region:
        """West, east, south and north."""
        return self._store.grid.region

    @cached_property
    def interfaces(self) -> tuple[str, ...]:
        """The surfaces that a section draws: the usual ones, and maps marked as an ``interface``."""
        marked = [name for name in self._store.maps if self.dataset[name].attrs.get("interface")]
        return tuple(name for name in dict.fromkeys([*INTERFACES, *marked]) if name in self._store.maps)

    def sample(
        self,
        field: str,
        longitude: ArrayLike,
        latitude: ArrayLike,
        depth: ArrayLike | str | None = None,
        *,
        reference: Reference = None,
    ) -> np.ndarray:
        """A field at points. The arguments broadcast; a map needs no depth."""
        volume = require_field(self, field).volume
        if volume and depth is None:
            raise InputError(f"{field} changes with depth: give a depth in km, or one such as 'above moho'.")
        surface, offset = self._level(depth) if volume and isinstance(depth, str) else (None, depth)
        arrays = np.broadcast_arrays(longitude, latitude, np.asarray(offset if volume else 0.0))
        count = arrays[0].size
        costs.expect(
            f"Sampling {self.title} at {count:,} points",
            seconds=count / _POINTS_A_SECOND,
            megabytes=count * _BYTES_A_POINT / 1e6,
            cure="choose a smaller region",
        )
        lon, lat, depths = (np.ravel(array).astype(float) for array in arrays)
        values = np.empty(len(lon))
        for start in range(0, len(lon), _POINTS_AT_ONCE):
            part = slice(start, start + _POINTS_AT_ONCE)
            sites = Sites(self._store, lon[part], lat[part])
            at = depths[part] + (sites.depth_of(surface) if surface else 0)
            values[part] = (
                self._volume(sites, field, at[None], reference)[0] if volume else evaluate_map(sites, field)
            )
        return values.reshape(arrays[0].shape)

    def map(
        self,
        field: str,
        depth: float | str | None = None,
        *,
        region: ArrayLike | None = None,
        shape: tuple[int, int] | None = None,
        reference: Reference = None,
    ) -> xr.Dataset:
        """``field(latitude, longitude)`` on the model's nodes, or on ``shape`` (rows, columns) even ones."""
        box = self.region if region is None else Region.checked(region)
        if shape is None:
            lon, lat = self._store.grid.lattice(box)
        else:
            lon = np.linspace(box.west, box.east, shape[1])
            lat = np.linspace(box.south, box.north, shape[0])
        values = self.sample(field, lon, lat[:, None], depth, reference=reference)
        attrs = self._credit(field, reference)
        if self._fields[field].volume:
            attrs["level"] = depth if isinstance(depth, str) else f"{depth:g} km"
        return xr.Dataset(
            {field: (("latitude", "longitude"), values, self._labels(field))},
            {"latitude": ("latitude", lat, _NORTH), "longitude": ("longitude", lon, _EAST)},
            attrs,
        )

    def section(
        self,
        field: str,
        profile: Profile,
        *,
        depths: tuple[float, float] | None = None,
        shape: tuple[int, int] = (200, 500),
        reference: Reference = None,
    ) -> xr.Dataset:
        """``field(depth, distance)`` between two ``depths``, with every interface along ``distance``.

        A map comes as ``field(distance)``. A surface with plates also comes as ``NAME_plates``.
        """
        volume = require_field(self, field).volume
        distance = np.linspace(0, profile.length, shape[1])
        lon, lat = profile.locate(distance)
        sites = Sites(self._store, lon, lat)
        coords: dict[str, object] = {
            "distance": ("distance", distance, {"units": "km", "long_name": "Distance along the profile"}),
            "longitude": ("distance", lon, _EAST),
            "latitude": ("distance", lat, _NORTH),
        }
        variables: dict[str, object] = {}
        if volume:
            top, bottom = depths or usual_depths(sites)
            if not -np.inf < top < bottom < np.inf:
                raise InputError(
                    f"The depths {top:g} to {bottom:g} km are no range: put the shallower first."
                )
            depth = np.linspace(top, bottom, shape[0])
            coords["depth"] = ("depth", depth, _DOWN)
            values = self._volume(sites, field, depth[:, None], reference)
            variables[field] = (("depth", "distance"), values, self._labels(field))
        for name in dict.fromkeys([*([] if volume else [field]), "topography", *self.interfaces]):
            if name in self._fields:
                variables[name] = ("distance", evaluate_map(sites, name), self._labels(name))
            if name in self._store.plated:
                coords["plate"] = list(self._store.plates)
                variables[f"{name}_plates"] = (
                    ("plate", "distance"),
                    sites.on_plates(name),
                    self._labels(name),
                )
        attrs = {**self._credit(field, reference), "profile": profile.name, "path": str(profile)}
        return xr.Dataset(variables, coords, attrs)

    def _level(self, text: str) -> tuple[str | None, float]:
        side, _, surface = text.strip().lower().partition(" ")
        if side in ("above", "below") and surface in self._store.maps:
            return surface, HAIR if side == "below" else -HAIR
        try:
            return None, float(text)
        except ValueError:
            known = f", or 'above' or 'below' one of: {', '.join(self.interfaces)}" if self.interfaces else ""
            raise InputError(f"'{text}' is no depth in {self.title}: give a number of km{known}.") from None

    def _volume(self, sites: Sites, field: str, depth: np.ndarray, reference: Reference) -> np.ndarray:
        if not self._is_recomputed(field, reference):
            return evaluate_volume(sites, field, depth)
        wave = _ANOMALIES[field]
        if reference == "mean":
            background = _at_depths(lambda levels: self._mean(wave, levels), depth)
        else:
            model = reference or default_reference()
            require_field(model, wave)
            background = evaluate_volume(sites_of(model, sites.longitude, sites.latitude), wave, depth)
        return 100 * (evaluate_volume(sites, wave, depth) / np.where(background > 0, background, np.nan) - 1)

    def _is_recomputed(self, field: str, reference: Reference) -> bool:
        absolute = self._fields.get(_ANOMALIES.get(field, ""))
        return bool(absolute and absolute.volume and (reference or field not in self._store.volumes))

    def _mean(self, wave: str, depth: np.ndarray) -> np.ndarray:
        """The area-weighted mean of the solid at each depth, from at most 40 × 40 nodes."""
        lon, lat = np.meshgrid(*(axis[:: -(-len(axis) // 40)] for axis in self._store.grid.lattice()))
        values = evaluate_volume(sites_of(self, lon, lat), wave, depth[:, None])
        solid = values > (1.55 if wave == "vp" else 0.01)
        weights = solid * np.cos(np.radians(lat.ravel()))
        total = weights.sum(axis=1)
        return (np.where(solid, values, 0) * weights).sum(axis=1) / np.where(total > 0, total, np.nan)

    def _labels(self, name: str) -> dict[str, str]:
        flags = self.dataset[name].attrs if name in self._store.flags else {}
        return {**flags, "long_name": self._fields[name].title, "units": self._fields[name].unit or "1"}

    def _credit(self, field: str, reference: Reference) -> dict[str, object]:
        attrs = {"field": field, "model": self.name, "title": self.title, "citation": self.citation}
        if self._is_recomputed(field, reference):
            against = reference or default_reference()
            attrs["reference"] = "the mean at each depth" if isinstance(against, str) else against.title
        return {**attrs, "synthetic": int(self.synthetic)}


_EAST = {"units": "degrees_east", "long_name": "Longitude"}
_NORTH = {"units": "degrees_north", "long_name": "Latitude"}
_DOWN = {"units": "km", "long_name": "Depth below sea level", "positive": "down"}


def store_of(model: Model) -> Store:
    return model._store


def sites_of(model: Model, longitude: ArrayLike, latitude: ArrayLike) -> Sites:
    """The model beneath some places, flattened, for solvers that ask many things of the same ones."""
    lon, lat = (np.ravel(array).astype(float) for array in np.broadcast_arrays(longitude, latitude))
    return Sites(model._store, lon, lat)


def require_field(model: Model, name: str) -> Field:
    if name in model._fields:
        return model._fields[name]
    close = difflib.get_close_matches(name.lower(), model._fields, n=1, cutoff=0.75)
    cure = f"did you mean {close[0]}?" if close else f"choose one of {', '.join(model._fields)}."
    raise InputError(f"{model.title} has no field '{name}': {cure}")


@cache
def default_reference() -> Model:
    return Model(bundled.dataset("iasp91"))


def usual_depths(sites: Sites) -> tuple[float, float]:
    """The crust and a little mantle for a crustal model or a short profile, else all of the volume."""
    store = sites.store
    shallowest = np.fmin.reduce(sites.depth_of("topography"), initial=0.0)
    deepest = np.fmax.reduce(sites.boundaries.ravel(), initial=0.0)
    moho = np.fmax.reduce(sites.map("moho"), initial=0.0)
    if len(store.depth) > 1 and not store.layers and not moho:
        return float(store.depth[0]), float(store.depth[-1])
    if len(store.depth):
        deepest = max(deepest, min(store.depth[-1], 400 if store.grid.dims else 100))
    return float(np.floor(shallowest)), float(
        10 * np.ceil(max(min(deepest, store.usual_bottom), moho + 5, 10) / 10)
    )


def _at_depths(function: Callable[[np.ndarray], np.ndarray], depth: np.ndarray) -> np.ndarray:
    """A costly function of depth alone: exact for a few depths, interpolated for many."""
    levels = np.unique(depth[np.isfinite(depth)])
    if not len(levels):
        return np.full(depth.shape, np.nan)
    if len(levels) > 256:
        levels = np.linspace(levels[0], levels[-1], 256)
    return np.interp(depth, levels, function(levels))
