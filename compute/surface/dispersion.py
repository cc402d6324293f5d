"""Measured dispersion as two kinds of observation, and a model's map of it.

Along ``point`` both hold the ``period``, the ``velocity`` and its ``error``, the ``wave``, the ``mode``,
whether it is a ``group`` velocity, and a place. A station pair's place is the middle between its ``ENDS``.
"""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
import xarray as xr

from compute.contracts.observations import Observations, Residuals
from compute.earth import Model
from compute.earth.geodesy import KM_PER_DEGREE, Region, azimuth, distance_km, wrap_longitude
from compute.surface.equal_area import EqualAreaCells, region_of
from compute.surface.layers import local_velocities

__all__: list[str] = []

PAIRS = "dispersion-paths"
CURVES = "dispersion-curves"
ENDS = ("first_longitude", "first_latitude", "second_longitude", "second_latitude")
_MOST_COLUMNS = 4000

_Predictor = Callable[[Model, pd.DataFrame, str, int, bool], tuple[np.ndarray, tuple[str, ...]]]


def unique_paths(rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The ends of each distinct path, and each row's number among them."""
    number = rows.groupby(list(ENDS), sort=False).ngroup().to_numpy()
    return rows[list(ENDS)].to_numpy()[np.unique(number, return_index=True)[1]], number


def area_of(region: Region) -> float:
    """In square degrees of arc."""
    return float((region.east - region.west) * np.degrees(np.ptp(np.sin(np.radians(region[2:])))))


def along_paths(
    model: Model, rows: pd.DataFrame, wave: str, mode: int, group: bool = False
) -> tuple[np.ndarray, tuple[str, ...]]:
    """Each path's length over its time, which is NaN if any of it is off the model."""
    ends, path = unique_paths(rows)
    periods, period = np.unique(rows["period"], return_inverse=True)
    if not model.dataset.sizes.keys() & {"longitude", "x"}:
        velocity, notes = local_velocities(model, ends[:1, 0], ends[:1, 1], periods, wave, mode, group=group)
        return velocity[0, period], notes
    region = region_of(ends)
    cells = EqualAreaCells(region, max(np.sqrt(area_of(region) / _MOST_COLUMNS), 1 / KM_PER_DEGREE))
    shares = cells.shares(ends)
    crossed = np.unique(shares.indices)
    longitude, latitude = (values[crossed] for values in cells.centres)
    longitude, latitude = _onto(model.region, longitude, latitude, cells.size)
    velocity, notes = local_velocities(model, longitude, latitude, periods, wave, mode, group=group)
    sampling = f"Paths are great circles, and the model is sampled every {cells.size * KM_PER_DEGREE:.0f} km."
    return 1 / (shares[:, crossed] @ (1 / velocity))[path, period], (sampling, *notes)


def _onto(
    region: Region, longitude: np.ndarray, latitude: np.ndarray, size: float
) -> tuple[np.ndarray, np.ndarray]:
    """A cell of `size` degrees that reaches into the region is sampled within it."""
    longitude = wrap_longitude(longitude, region.centre[0] - 180)
    east = longitude.clip(region.west, region.east)
    north = latitude.clip(region.south, region.north)
    reaches = (
        np.maximum(np.abs(east - longitude) * np.cos(np.radians(latitude)), np.abs(north - latitude))
        <= 0.6 * size
    )
    return np.where(reaches, east, longitude), np.where(reaches, north, latitude)


def at_places(
    model: Model, rows: pd.DataFrame, wave: str, mode: int, group: bool
) -> tuple[np.ndarray, tuple[str, ...]]:
    given = rows[["longitude", "latitude"]].to_numpy()
    places, place = np.unique(np.nan_to_num(given), axis=0, return_inverse=True)
    periods, period = np.unique(rows["period"], return_inverse=True)
    velocity, notes = local_velocities(model, places[:, 0], places[:, 1], periods, wave, mode, group=group)
    unplaced = np.isnan(given).any(axis=1) & bool(model.dataset.sizes.keys() & {"longitude", "x"})
    advice = ("A curve without a place suits only a 1-D model: read it with --origin LON,LAT.",)
    return np.where(unplaced, np.nan, velocity[place, period]), advice if unplaced.any() else notes


def from_maps(model: Model, rows: pd.DataFrame, wave: str) -> np.ndarray:
    """For the result of the study `phase-velocity`, which has maps and no rock."""
    ends, path = unique_paths(rows)
    region = region_of(ends)
    cells = EqualAreaCells(region, np.sqrt(area_of(region) / (8 * _MOST_COLUMNS)))
    shares = cells.shares(ends)
    predicted = np.full(len(rows), np.nan)
    for period in rows["period"].unique():
        if (name := map_name(wave, period)) in model.fields:
            chosen = (rows["period"] == period).to_numpy()
            predicted[chosen] = 1 / (shares @ (1 / model.sample(name, *cells.centres)))[path[chosen]]
    return predicted


def map_name(wave: str, period: float, ending: str = "velocity") -> str:
    return f"{wave}_{period:g}s_{ending}".replace(".", "p")


def _residuals(model: Model, data: Observations, predict: _Predictor) -> Iterator[Residuals]:
    for (wave, group), rows in data.dataset.to_dataframe().groupby(["wave", "group"]):
        predicted = np.full(len(rows), np.nan)
        notes = dict[str, None]()
        for mode in rows["mode"].unique():
            chosen = (rows["mode"] == mode).to_numpy()
            if ENDS[0] in rows and not group and model.dataset.attrs.get("mode") == mode:
                predicted[chosen] = from_maps(model, rows[chosen], str(wave))
                continue
            predicted[chosen], assumed = predict(model, rows[chosen], str(wave), int(mode), bool(group))
            notes |= dict.fromkeys(["The Earth is a sphere, and elastic.", *assumed])
        groups = {"Period (s)": rows["period"].to_numpy()}
        if ENDS[0] in rows:
            ends = rows[list(ENDS)].to_numpy().T
            groups |= {"Azimuth (°)": azimuth(*ends) % 180, "Distance (km)": distance_km(*ends)}
        if rows["mode"].nunique() > 1:
            groups["Mode"] = rows["mode"].to_numpy()
        sort = "group" if group else "phase"
        yield Residuals(
            f"{wave}-{sort}-velocity",
            f"{str(wave).capitalize()} {sort} velocity",
            "km/s",
            rows["velocity"].to_numpy(),
            predicted,
            rows["longitude"].to_numpy(),
            rows["latitude"].to_numpy(),
            rows["error"].to_numpy(),
            groups=groups,
            assumptions=tuple(notes),
        )


def compare_pairs(model: Model, data: Observations) -> list[Residuals]:
    return list(_residuals(model, data, along_paths))


def compare_curves(model: Model, data: Observations) -> list[Residuals]:
    return list(_residuals(model, data, at_places))


def velocity_map(
    model: Model,
    period: float,
    wave: str,
    longitude: np.ndarray,
    latitude: np.ndarray,
    *,
    group: bool = False,
) -> xr.DataArray:
    """The fundamental mode's velocity over (latitude, longitude)."""
    east, north = np.meshgrid(longitude, latitude)
    velocity, notes = local_velocities(model, east.ravel(), north.ravel(), period, wave, group=group)
    title = f"{wave.capitalize()} {'group' if group else 'phase'} velocity at {period:g} s"
    return xr.DataArray(
        velocity.reshape(east.shape),
        {
            "latitude": ("latitude", latitude, {"units": "degrees_north"}),
            "longitude": ("longitude", longitude, {"units": "degrees_east"}),
        },
        ("latitude", "longitude"),
        attrs={"long_name": title, "units": "km/s", "comment": " ".join(notes)},
    )
