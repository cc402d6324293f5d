"""Recorded shots: where they lie on a profile, and their traces."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compute.contracts import Observations
from compute.earth import Profile
from compute.earth.geodesy import distance_km
from compute.errors import InputError
from dashboard.drawing.lines import stride
from dashboard.features.wideangle.view import WideAngleView
from dashboard.views.items import Items

_MOST_TRACES = 400
_SAMPLES = 420
_MARGIN = 5  # km of profile past the shot and the receivers


def shots_of(view: WideAngleView, items: Items) -> tuple[Observations | None, list[str]]:
    """The records, or else the picks, and the names of their shots."""
    name = view.records or view.picks
    if not name:
        return None, []
    data = items.observations(name)
    return data, shot_names(data)


@dataclass(frozen=True)
class Spread:
    """A shot's picks or traces, each at its true offset to one side of the shot or the other."""

    rows: np.ndarray
    distance: np.ndarray


def shot_names(data: Observations) -> list[str]:
    if data.kind not in ("wide-angle-picks", "record-section"):
        raise InputError(f"{data.title} holds {data.kind}: choose wide-angle picks or a record section.")
    return list(dict.fromkeys(data.dataset["shot"].values.astype(str).tolist()))


def _ends(data: Observations) -> list[np.ndarray]:
    return [
        data.dataset[name].values for name in ("shot_longitude", "shot_latitude", "longitude", "latitude")
    ]


class RecordImage(NamedTuple):
    """``time`` is reduced, and ``amplitude`` is (times, traces), each trace scaled to its own peak."""

    distance: np.ndarray
    time: np.ndarray
    amplitude: np.ndarray


def line_of_shot(data: Observations, shot: str) -> tuple[Profile, float]:
    """The profile through a shot and its farthest receiver, long enough for all; and the shot's km on it."""
    rows = data.dataset["shot"].values.astype(str) == shot
    east, north, longitude, latitude = (values[rows] for values in _ends(data))
    offset = distance_km(east, north, longitude, latitude)
    farthest = offset.argmax()
    outward = Profile(((east[0], north[0]), (longitude[farthest], latitude[farthest])))
    signed = offset * _side(outward, 0, longitude, latitude)
    first = min(signed.min(), 0) - _MARGIN
    last = signed.max() + _MARGIN
    (start_lon, end_lon), (start_lat, end_lat) = np.round(outward.locate([first, last]), 4).tolist()
    start = (start_lon, start_lat)
    end = (end_lon, end_lat)
    is_westward = (end_lon - start_lon + 180) % 360 < 180
    if is_westward:
        return Profile((end, start)), round(float(last), 2)
    return Profile((start, end)), round(float(-first), 2)


def _side(profile: Profile, at: float, longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
    behind, ahead = (distance_km(*profile.locate(at + step), longitude, latitude) for step in (-1, 1))
    return np.where(ahead <= behind, 1, -1)


def at_shot(data: Observations, profile: Profile, at: float) -> Spread:
    """What was recorded from within a kilometre of the shot on the section."""
    east, north, longitude, latitude = _ends(data)
    rows = np.flatnonzero(distance_km(*profile.locate(at), east, north) < 1)
    offset = distance_km(east, north, longitude, latitude)[rows]
    return Spread(rows, at + offset * _side(profile, at, longitude[rows], latitude[rows]))


def reduced(view: WideAngleView, distance: np.ndarray, time: np.ndarray) -> np.ndarray:
    return time - (np.abs(distance - view.at) / view.reduction if view.reduction else 0)


def record_image(view: WideAngleView, data: Observations, window: tuple[float, float]) -> RecordImage | None:
    spread = at_shot(data, view.cut(), view.at)
    if not len(spread.rows):
        return None
    distance, first = np.unique(spread.distance.round(3), return_index=True)
    every = stride(len(distance), _MOST_TRACES)
    distance = distance[::every]
    rows = spread.rows[first][::every]
    time = np.linspace(*window, _SAMPLES)
    amplitude = data.dataset["amplitude"].values[rows]
    starts = reduced(view, distance, data.dataset["start"].values[rows])
    step = float(data.dataset.attrs["dt"])
    clock = step * np.arange(amplitude.shape[1])
    against_aliasing = np.ones(max(round((time[1] - time[0]) / step), 1))
    image = np.empty((len(time), len(rows)))
    for index, (start, trace) in enumerate(zip(starts, amplitude, strict=True)):
        smooth = np.convolve(trace - trace.mean(), against_aliasing, "same")
        image[:, index] = np.interp(time, start + clock, smooth, 0, 0)
    return RecordImage(distance, time, image / np.maximum(np.abs(image).max(axis=0), 1e-30))
