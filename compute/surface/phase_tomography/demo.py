"""Synthetic phase velocities from a Europe that is known."""

from itertools import combinations

import numpy as np
import xarray as xr

from compute.contracts import Observations
from compute.contracts.study import Context, Result
from compute.earth.geodesy import KM_PER_DEGREE, distance_km
from compute.surface import synthetic_europe as europe
from compute.surface.dispersion import ENDS, PAIRS, along_paths
from compute.surface.equal_area import points_along
from compute.surface.phase_tomography.inversion import invert
from compute.surface.phase_tomography.settings import PhaseVelocitySettings

__all__: list[str] = []

VELOCITY_NOISE = 0.03  # km/s


def synthetic_velocities(count: int = 400) -> Observations:
    """At the three periods of chapter 4, between the stations and epicentres of chapter 6."""
    places = [
        place[:2]
        for place in (*europe.STATIONS.values(), *europe.EVENTS.values())
        if europe.REGION.contains(*place[:2])
    ]
    random = np.random.default_rng(1992)
    ends = random.permutation(np.array([(*first, *second) for first, second in combinations(places, 2)]))
    length = distance_km(*ends.T) / KM_PER_DEGREE
    ends = np.repeat(ends[(length > 4) & (length < 25)][:count], 3, axis=0)
    _, longitude, latitude = points_along(ends, np.inf)
    columns = {**dict(zip(ENDS, ends.T, strict=True)), "longitude": longitude, "latitude": latitude}
    columns |= {"period": np.tile([25.0, 50, 80], count), "error": np.full(len(ends), VELOCITY_NOISE)}
    columns |= {
        "wave": np.full(len(ends), "rayleigh"),
        "mode": np.zeros(len(ends), int),
        "group": np.zeros(len(ends), int),
    }
    data = xr.Dataset({name: ("point", values) for name, values in columns.items()})
    velocity = along_paths(europe.true_model(), data.to_dataframe(), "rayleigh", 0)[0]
    data["velocity"] = "point", random.normal(velocity, VELOCITY_NOISE)
    return Observations(data.assign_attrs(kind=PAIRS, title="European phase velocities", synthetic=1))


def demo(context: Context) -> Result:
    context.progress(0, "Synthetic phase velocities")
    data = synthetic_velocities()
    settings = PhaseVelocitySettings(
        data="synthetic", solve_for="vs", region=europe.REGION, cell=1, holdout=0.2
    )
    return europe.scored(invert(data, settings, context), data)
