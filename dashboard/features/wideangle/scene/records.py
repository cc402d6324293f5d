"""Recorded shots: where they lie on a profile, and their traces."""

from dataclasses import dataclass

import numpy as np

from compute.contracts import Observations
from compute.earth import Profile
from compute.earth.geodesy import distance_km
from compute.errors import InputError
from dashboard.features.wideangle.view import WideAngleView
from dashboard.services import library

_MOST_TRACES = 400
_SAMPLES = 420


def shots_of(view: WideAngleView) -> tuple[Observations | None, list[str]]:
    """The records, or else the picks, and the names of their shots."""
    data = library().observations(name) if (name := view.records or view.picks) else None
    return data, shot_names(data) if data else []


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


def line_of_shot(data: Observations, shot: str) -> tuple[Profile, float]:
    """The profile through a shot and its farthest receiver, long enough for all; and the shot's km on it."""
    rows = data.dataset["shot"].values.astype(str) == shot
    east, north, longitude, latitude = (values[rows] for values in _ends(data))
    offset = distance_km(east, north, longitude, latitude)
    outward = Profile(((east[0], north[0]), (longitude[offset.argmax()], latitude[offset.argmax()])))
    signed = offset * _side(outward, 0, longitude, latitude)
    first = min(signed.min(), 0) - 5
    last = signed.max() + 5
    ends = np.round(outward.locate([first, last]), 4).T.tolist()
    is_westward = (ends[1][0] - ends[0][0] + 180) % 360 < 180
    return Profile(tuple(map(tuple, ends[::-1] if is_westward else ends))), round(
        float(last if is_westward else -first), 2
    )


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


def record_image(
    view: WideAngleView, data: Observations, window: tuple[float, float]
) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
    """Distances, reduced times, and each trace in the window scaled to its own peak, as (times, traces)."""
    placed = at_shot(data, view.cut(), view.at)
    if not len(placed.rows):
        return None
    distance, first = np.unique(placed.distance.round(3), return_index=True)
    every = -(-len(distance) // _MOST_TRACES)
    distance = distance[::every]
    rows = placed.rows[first][::every]
    time = np.linspace(*window, _SAMPLES)
    amplitude = data.dataset["amplitude"].values[rows]
    starts = reduced(view, distance, data.dataset["start"].values[rows])
    step = float(data.dataset.attrs["dt"])
    clock = step * np.arange(amplitude.shape[1])
    width = max(round((time[1] - time[0]) / step), 1)
    smooth = (
        np.convolve(trace - trace.mean(), np.ones(width), "same") for trace in amplitude
    )  # Against aliasing
    image = np.array(
        [np.interp(time, start + clock, trace, 0, 0) for start, trace in zip(starts, smooth, strict=True)]
    ).T
    return distance, time, image / np.maximum(np.abs(image).max(axis=0), 1e-30)
