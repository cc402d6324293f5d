"""Observations and overlays as symbols on a map, or within the swath on a section."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from compute.contracts import Observations
from compute.earth import Model, Profile
from compute.earth.geodesy import Region, wrap_longitude
from compute.earth.model import sites_of, store_of
from compute.errors import InputError
from compute.points import observed
from dashboard.drawing.lines import parts_as_line, stride, with_gaps
from dashboard.drawing.shading import round_step

MOST_PRINTED = 20_000  # symbols of one item

OVERLAY_KINDS = (
    "reflection-points",
    "moho-points",
    "stations",
    "earthquakes",
    "lines",
    "horizon",
    "receiver-functions",
    "station-posterior",
)

_MOST_PROFILES = 60
_USUAL_VS = 3.5  # km/s

Symbol = Literal[
    "reflection",
    "point",
    "station",
    "earthquake",
    "line",
    "horizon",
    "resolved",
    "filled",
    "rejected",
    "plate",
    "edge",
    "profile",
]
_SYMBOLS: dict[str, Symbol] = {
    "moho-points": "point",
    "station-posterior": "point",
    "reflection-points": "reflection",
    "earthquakes": "earthquake",
    "lines": "line",
    "horizon": "horizon",
}


@dataclass(frozen=True)
class Marks:
    """Symbols at longitude and latitude, or at distance and depth; a NaN breaks a line.

    ``value`` takes the map's colours, ``errors`` are (2, n) upward and downward, and a station on a
    section stands ``on_ground``, at a height.
    """

    title: str
    symbol: Symbol
    x: np.ndarray
    y: np.ndarray
    text: np.ndarray | None = None
    value: np.ndarray | None = None
    errors: np.ndarray | None = None
    size: np.ndarray | None = None
    on_ground: bool = False

    def keep(self, wanted: np.ndarray, most: int) -> "Marks":
        """The wanted symbols; of too many, the largest or an even share, and the title says so."""
        index = np.flatnonzero(wanted)
        title = self.title
        if len(index) > most:
            title = f"{title} ({most:,} of {len(index):,})"
            if self.size is None:
                index = index[np.linspace(0, len(index) - 1, most).astype(int)]
            else:
                index = index[np.argsort(-self.size[index], kind="stable")[:most]]
        arrays = {
            name: value[..., index] for name, value in vars(self).items() if isinstance(value, np.ndarray)
        }
        return replace(self, title=title, **arrays)  # type: ignore[arg-type]


def _column(item: Observations, name: str) -> np.ndarray | None:
    return item.dataset[name].values if name in item.dataset.variables else None


def _places(item: Observations) -> Marks:
    longitude = _column(item, "longitude")
    latitude = _column(item, "latitude")
    if item.kind not in OVERLAY_KINDS or longitude is None or latitude is None:
        raise InputError(
            f"{item.title} cannot be drawn over a model: choose points, stations, events or lines."
        )
    if item.kind == "receiver-functions":
        return Marks(item.title, "station", longitude, latitude, _column(item, "station"))
    magnitude = _column(item, "magnitude")
    size = None if magnitude is None else np.clip(1 + 1.3 * np.nan_to_num(magnitude), 2, 12)
    symbol = _SYMBOLS.get(item.kind, "station")
    return Marks(item.title, symbol, longitude, latitude, _column(item, "label"), size=size)


def _once_each(marks: Marks) -> np.ndarray:
    """Many traces share a station."""
    _, first = np.unique(np.column_stack([marks.x, marks.y]), axis=0, return_index=True)
    return np.isin(np.arange(len(marks.x)), first) | (marks.symbol != "station")


def on_map(item: Observations, field: str, region: Region, most: int) -> Marks:
    marks = _places(item)
    marks = replace(marks, x=wrap_longitude(marks.x, region.centre[0] - 180))
    if marks.symbol in ("line", "horizon"):
        segment = _column(item, "segment")
        breaks = np.cumsum(np.abs(np.diff(marks.x, prepend=marks.x[:1])) > 180)
        x, y = with_gaps(
            np.column_stack([marks.x, marks.y]), breaks if segment is None else segment + breaks
        ).T
        return Marks(marks.title, marks.symbol, x, y)
    quantity = {"moho": "moho", "thickness": "thickness", "crustal_vpvs": "vpvs"}.get(field)
    if marks.symbol == "point" and quantity:
        value, *_ = observed(item, quantity)
        if np.isfinite(value).any():
            marks = replace(marks, value=value)
    return marks.keep(region.contains(marks.x, marks.y) & _once_each(marks), most)


def dots_on_map(item: Observations, region: Region, most: int) -> Marks:
    longitude = wrap_longitude(item.dataset["longitude"].values, region.centre[0] - 180)
    marks = Marks(item.title, "reflection", longitude, item.dataset["latitude"].values)
    return marks.keep(region.contains(marks.x, marks.y), most)


def on_section(item: Observations, profile: Profile, swath: float, most: int) -> list[Marks]:
    marks = _places(item)
    along, offset = profile.project(marks.x, marks.y)
    near = (np.abs(offset) <= swath) & _once_each(marks)
    depth = _column(item, "depth")
    marks = replace(marks, x=along)
    if marks.symbol == "horizon":
        return _horizon(item, profile, swath)
    if marks.symbol == "line":
        return _crossings(item, along, offset)
    found = []
    if marks.symbol in ("earthquake", "reflection") and depth is not None:
        found.append(replace(marks, y=depth))
    if marks.symbol == "point":
        moho, *errors = observed(item, "moho")
        found.append(replace(marks, y=moho, errors=np.array(errors) if np.isfinite(errors).any() else None))
    if (elevation := _column(item, "elevation")) is not None or marks.symbol == "station":
        height = np.zeros(len(along)) if elevation is None else np.nan_to_num(elevation)
        found.append(replace(marks, symbol="station", y=height, on_ground=True))
    kept = [each.keep(near & np.isfinite(each.y), most) for each in found]
    if item.kind == "station-posterior":
        kept += _profiles(item, along, near, profile.length)
    return [each for each in kept if len(each.x)]


def _profiles(item: Observations, along: np.ndarray, near: np.ndarray, length: float) -> list[Marks]:
    """Each station's median Vs as a log that swings to the right where it is fast."""
    rows = np.flatnonzero(near)
    rows = rows[:: stride(len(rows), _MOST_PROFILES)]
    if not len(rows):
        return []
    data = item.dataset.isel(point=rows, below_station=slice(None, None, 2))
    swing = round_step(length, 50)
    x = along[rows, None] + swing * (data["profile"].values[..., 1] - _USUAL_VS)
    y = data["below_station"].values - np.nan_to_num(data["elevation"].values)[:, None]
    title = f"Vs: {_USUAL_VS:g} km/s at its station, +1 every {swing:g} km"
    return [Marks(title, "profile", *parts_as_line(np.stack([x, y], axis=-1)))]


def _horizon(item: Observations, profile: Profile, swath: float) -> list[Marks]:
    """The stretch of a picked horizon within the swath, with a symbol where it comes nearest."""
    data = item.dataset
    picked = data["distance"].values
    distance = np.union1d(picked, np.linspace(picked[0], picked[-1], 400))
    along, offset = profile.project(*Profile.parse(data.attrs["path"]).locate(distance))
    near = np.abs(offset) <= max(swath, np.diff(distance).max())
    if not near.any():
        return []
    size = 6.0 * (np.isin(distance, picked) & (np.abs(offset) < 0.5))
    if not size.any():
        size[np.nanargmin(np.abs(offset))] = 10
    depth = np.interp(distance, picked, data["depth"].values)
    return [Marks(item.title, "horizon", np.where(near, along, np.nan), depth, size=size)]


def _crossings(item: Observations, along: np.ndarray, offset: np.ndarray) -> list[Marks]:
    """A tick on the ground wherever a line crosses the profile."""
    segment = _column(item, "segment")
    labels = _column(item, "label")
    crosses = (offset[:-1] * offset[1:] <= 0) & (offset[:-1] != offset[1:])
    index = np.flatnonzero(crosses if segment is None else crosses & (np.diff(segment) == 0))
    x = along[index] + np.diff(along)[index] * offset[index] / (offset[index] - offset[index + 1])
    text = None if labels is None else labels[index]
    return [Marks(item.title, "line", x, np.zeros(len(x)), text, on_ground=True)] if len(x) else []


def node_marks(model: Model, profile: Profile | None = None, swath: float = 0) -> list[Marks]:
    """An inversion's nodes by their ``status``: on a map, or at the Moho along a profile."""
    store = store_of(model)
    if "status" not in store.flags or "status" not in store.maps:
        return []
    attrs = model.dataset["status"].attrs
    longitude, latitude = (a.ravel() for a in store.grid.positions(*np.meshgrid(store.grid.x, store.grid.y)))
    sites = sites_of(model, longitude, latitude)
    status = sites.map("status")
    x = longitude
    y = latitude
    if profile:
        x, offset = profile.project(longitude, latitude)
        y = sites.map("moho")
        status = np.where(np.abs(offset) <= swath, status, np.nan)
    codes = dict(zip(attrs["flag_meanings"].split(), np.atleast_1d(attrs["flag_values"]), strict=False))
    symbols: tuple[Symbol, ...] = ("resolved", "filled", "rejected")
    return [
        Marks(f"{symbol.capitalize()} nodes", symbol, x[chosen], y[chosen])
        for symbol in symbols
        if symbol in codes and (chosen := status == codes[symbol]).any()
    ]
