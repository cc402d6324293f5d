"""The checks and the dataset that all readers of dispersion end with."""

import numpy as np
import xarray as xr

from compute.formats.normalise.point_dataset import dataset_of
from compute.formats.options import Reading

__all__: list[str] = []

_SLOWEST = 0.02  # km/s
_FASTEST = 15.0  # km/s
_IN_METRES_FROM = 50  # a median velocity
_MOST_WRONG = 0.05  # of the velocities


def given_origin(count: int, reading: Reading) -> dict[str, np.ndarray]:
    if not reading.options.origin:
        reading.note("The curve has no place, so only a 1-D model predicts it; set --origin LON,LAT.")
    longitude, latitude = reading.options.origin or (np.nan, np.nan)
    return {"longitude": np.full(count, longitude), "latitude": np.full(count, latitude)}


def dispersion_of(kind: str, columns: dict[str, np.ndarray], reading: Reading) -> xr.Dataset:
    velocity = columns["velocity"]
    if not len(velocity):
        raise reading.error("holds no measurement; check that it is the right file")
    if not (np.isfinite(columns["period"]) & (columns["period"] > 0)).all():
        raise reading.error("has a period that is missing or not positive; mend it")
    if np.median(velocity) > _IN_METRES_FROM:
        reading.note("The velocities are in m/s, by their size.")
        columns |= {name: columns[name] / 1000 for name in ("velocity", "error")}
    wrong = (columns["velocity"] < _SLOWEST) | (columns["velocity"] > _FASTEST)
    if wrong.mean() > _MOST_WRONG:
        raise reading.error(
            f"gives an impossible velocity, {velocity[wrong][0]:.4g} km/s; check the columns and their units"
        )
    if wrong.any():
        reading.note(f"{wrong.sum():,} velocities outside {_SLOWEST:g} to {_FASTEST:g} km/s were left out.")
    columns["error"] = np.where(columns["error"] > 0, columns["error"], np.nan)
    return dataset_of(kind, **{name: values[~wrong] for name, values in columns.items()})
