"""Earthquake records as observations: single channels of any length, each tied to its event."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
import xarray as xr

from compute.contracts import Observations
from compute.errors import InputError

__all__: list[str] = []

KIND = "seismograms"


@dataclass
class Channel:
    """An unbroken run of samples. Times are seconds since 1970, heights and depths km; NaN is unknown.

    `azimuth` turns clockwise from north and `dip` down from the horizontal, so a vertical has dip -90.
    `onset`, `back_azimuth` and `distance` serve only where the event is not known well enough to give them.
    """

    station: str
    sensor: str  # the location, band and instrument codes
    component: str
    samples: np.ndarray
    start: float
    dt: float
    azimuth: float
    dip: float
    longitude: float
    latitude: float
    elevation: float = math.nan
    origin: float = math.nan
    event_longitude: float = math.nan
    event_latitude: float = math.nan
    event_depth: float = math.nan
    magnitude: float = math.nan
    onset: float = math.nan
    back_azimuth: float = math.nan
    distance: float = math.nan


_COLUMNS = [field.name for field in fields(Channel) if field.name != "samples"]


def pack(channels: Sequence[Channel], **attrs: object) -> Observations:
    """The channels end to end in `samples`, with the `length` of each."""
    variables = {name: ("channel", np.array([getattr(c, name) for c in channels])) for name in _COLUMNS}
    variables["length"] = ("channel", np.array([len(channel.samples) for channel in channels]))
    variables["samples"] = ("sample", np.concatenate([c.samples for c in channels], dtype=np.float32))
    return Observations(xr.Dataset(variables, attrs={"kind": KIND, **attrs}))


def unpack(observations: Observations) -> list[Channel]:
    if observations.kind != KIND:
        raise InputError(
            f"{observations.title} holds {observations.kind}, not seismograms: give three-component SAC "
            "files, or miniSEED with StationXML and QuakeML."
        )
    dataset = observations.dataset
    runs = np.split(dataset.samples.values, np.cumsum(dataset.length.values)[:-1])
    rows = zip(*(dataset[name].values.tolist() for name in _COLUMNS), strict=True)
    return [
        Channel(samples=run, **dict(zip(_COLUMNS, row, strict=True)))
        for run, row in zip(runs, rows, strict=True)
    ]
