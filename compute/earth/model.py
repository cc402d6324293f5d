"""The Model: an immutable piece of the Earth that answers with points, maps and sections."""

import difflib
import operator
from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from compute import costs
from compute.earth import bundled
from compute.earth.fields import INTERFACES, Field, available_fields, evaluate_map, evaluate_volume
from compute.earth.geodesy import Region, describe_place, describe_region
from compute.earth.item import Item, shared
from compute.earth.origin import cut_from
from compute.earth.profile import Profile
from compute.earth.sites import HAIR, Sites
from compute.earth.store import Store
from compute.errors import InputError
from compute.naming import openers, takes_names

__all__ = ["Model"]

Reference: TypeAlias = "Model | str | None"

_ANOMALIES = {"dvp": "vp", "dvs": "vs"}
_MOST_NAMED = 8
_COLUMN_DEPTHS = 400
_POINTS_AT_ONCE = 50_000  # Bounds the memory of a large map.
_POINTS_A_SECOND = 3e6
_BYTES_A_POINT = 48


class Model(Item):
    """A piece of the Earth: surfaces, layers and a cube over one grid, in an xarray `dataset`.

    Ask it for points, a map, a section or a column. Outside the model every value is NaN. `fields` lists what
    it has or can derive, and `assumptions` what was inferred when it was read.
    """

    def __init__(self, dataset: xr.Dataset) -> None:
        super().__init__(dataset)
        self._lay_out()

    def _lay_out(self) -> None:
        self._laid_out = Store(self.dataset)
        self._known_fields = available_fields(self.dataset, self._laid_out)
        self._variables = tuple(self.dataset.variables.values())

    @property
    def _store(self) -> Store:
        """It sees a change of values as it is, but a variable that was replaced must be laid out anew."""
        if not self._is_shared:
            now = tuple(self.dataset.variables.values())
            if len(now) != len(self._variables) or not all(map(operator.is_, now, self._variables)):
                self._lay_out()
        return self._laid_out

    @property
    def _fields(self) -> dict[str, Field]:
        _ = self._store
        return self._known_fields

    def __repr__(self) -> str:
        store = self._store
        own = [name for name in (*store.maps, *store.volumes) if name in self._fields]
        listed = ", ".join(own[:_MOST_NAMED]) + (", …" if len(own) > _MOST_NAMED else "")
        where = describe_region(self.region) if store.grid.dims else "the same everywhere"
        return f"<Model {self.title!r}, {where}: {listed}>"

    @property
    def fields(self) -> dict[str, Field]:
        """Stored and derived fields by name, each with its ``title``, ``unit`` and ``volume`` flag."""
        return dict(self._fields)

    @property
    def region(self) -> Region:
        """West, east, south and north."""
        return self._store.grid.region

    @property
    def interfaces(self) -> tuple[str, ...]:
        """The surfaces that a section draws: the usual ones, and maps marked as an ``interface``."""
        marked = [name for name in self._store.maps if self.dataset.variables[name].attrs.get("interface")]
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
        """A field at points.

        Parameters
        ----------
        field
            One of `fields`, such as "moho" or "vs".
        longitude, latitude
            In degrees. They broadcast, with the depth.
        depth
            In km below sea level, or text such as "above moho". A surface needs none.
        reference
            What `dvp` and `dvs` are taken against: a model, or "mean" for this one's own mean at each depth.
            By default they are the stored values, or else against iasp91.

        Returns
        -------
        numpy.ndarray
            In the field's unit.

        Examples
        --------
        >>> model = mohoscope.open_model("epcrust")
        >>> model.sample("vs", 9.5, 46.5, [10, 30]).round(1)
        array([3.6, 3.8])
        """
        reference = _opened(reference)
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
        """A surface, or a slice at one depth.

        Parameters
        ----------
        field
            One of `fields`, such as "moho" or "vs".
        depth
            In km below sea level, or text such as "above moho". A surface needs none.
        region
            West, east, south and north in degrees. By default all of the model.
        shape
            So many even rows and columns. By default the model's own nodes.
        reference
            What `dvp` and `dvs` are taken against: a model, or "mean" for this one's own mean at each depth.
            By default they are the stored values, or else against iasp91.

        Returns
        -------
        xarray.Dataset
            The field over latitude and longitude.

        Examples
        --------
        >>> model = mohoscope.open_model("epcrust")
        >>> model.map("moho", region=(5, 15, 44, 48), shape=(40, 100))["moho"].shape
        (40, 100)
        """
        reference = _opened(reference)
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
        variables = {field: (("latitude", "longitude"), values, self._labels(field))}
        coords = {"latitude": ("latitude", lat.copy(), _NORTH), "longitude": ("longitude", lon.copy(), _EAST)}
        return cut_from(self, xr.Dataset(variables, coords, attrs))

    @takes_names
    def section(
        self,
        field: str,
        profile: Profile,
        *,
        depths: tuple[float, float] | None = None,
        shape: tuple[int, int] = (200, 500),
        reference: Reference = None,
    ) -> xr.Dataset:
        """A vertical cut.

        Parameters
        ----------
        field
            One of `fields`, such as "moho" or "vs".
        profile
            A Profile, its name, "LON,LAT LON,LAT ..." or a list of such points.
        depths
            The top and the bottom in km. By default the crust and a little mantle, or all of a deep model.
        shape
            So many depths and distances.
        reference
            What `dvp` and `dvs` are taken against: a model, or "mean" for this one's own mean at each depth.
            By default they are the stored values, or else against iasp91.

        Returns
        -------
        xarray.Dataset
            The field over depth and distance in km, and each interface along distance. A surface with plates
            also comes as `NAME_plates`.

        Examples
        --------
        >>> model = mohoscope.open_model("epcrust")
        >>> round(float(model.section("vs", "ECORS-CROP")["distance"][-1]))
        346
        """
        reference = _opened(reference)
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
            top, bottom = _depth_range(sites, depths)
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
        return cut_from(self, xr.Dataset(variables, coords, attrs))

    def column(
        self, longitude: float, latitude: float, *, depths: tuple[float, float] | None = None
    ) -> xr.Dataset:
        """What the model holds beneath one place. Nothing that it lacks is filled in.

        Parameters
        ----------
        longitude, latitude
            In degrees.
        depths
            The top and the bottom in km. By default the crust and a little mantle, or all of a deep model.

        Returns
        -------
        xarray.Dataset
            Each volume along depth in km, with a sample on either side of each step; and the interfaces'
            depths.

        Examples
        --------
        >>> model = mohoscope.open_model("epcrust")
        >>> round(float(model.column(9.5, 46.5)["moho"]), 1)
        45.5
        """
        store = self._store
        sites = sites_of(self, longitude, latitude)
        if len(sites.longitude) != 1:
            raise InputError(
                "A column stands at one place: give one longitude and one latitude, or use sample."
            )
        if abs(latitude) > 90:
            raise InputError(f"{latitude:g} is no latitude: give the longitude first.")
        top, bottom = _depth_range(sites, depths)
        steps = np.concatenate([sites.boundaries.ravel(), store.depth[1:][np.diff(store.depth) == 0]])
        sides = np.add.outer(steps[np.isfinite(steps)], [-10 * HAIR, 10 * HAIR])
        depth = np.union1d(np.linspace(top, bottom, _COLUMN_DEPTHS), [*sides.ravel(), *store.depth])
        depth = depth[(depth >= top) & (depth <= bottom)]
        variables: dict[str, object] = {}
        for name in (
            name for name in (*store.volumes, "topography", *self.interfaces) if name in self._fields
        ):
            values = self.sample(name, longitude, latitude, depth)
            variables[name] = (("depth",) * values.ndim, values, self._labels(name))
        coords = {"depth": ("depth", depth, _DOWN), "longitude": longitude, "latitude": latitude}
        place = f" at {describe_place(longitude, latitude)}" if store.grid.dims else ""
        attrs = {key: value for key, value in self._credit("", None).items() if key != "field"}
        return xr.Dataset(variables, coords, attrs | {"column": place})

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
            model = reference if isinstance(reference, Model) else default_reference()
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


def _depth_range(sites: Sites, depths: tuple[float, float] | None) -> tuple[float, float]:
    top, bottom = depths or usual_depths(sites)
    if not -np.inf < top < bottom < np.inf:
        raise InputError(f"The depths {top:g} to {bottom:g} km are no range: put the shallower first.")
    return top, bottom


def _opened(reference: Reference) -> Reference:
    if (
        reference is None
        or isinstance(reference, Model)
        or (isinstance(reference, str) and reference == "mean")
    ):
        return reference
    return openers["Model"](reference)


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
    return shared(Model(bundled.dataset("iasp91")))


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
