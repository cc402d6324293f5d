"""Crustal delays as a map, against back-azimuth, and for pairs of stations and events."""

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from compute import costs
from compute.contracts import Observations
from compute.earth import Model
from compute.earth.geodesy import Region
from compute.errors import InputError
from compute.naming import takes_names
from compute.teleseismic.delays import CrustGrid
from compute.teleseismic.waves import VERTICAL, Wave
from compute.traveltime.ellipticity import is_tabulated

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["corrections", "delay_map"]


@takes_names
def delay_map(
    model: Model,
    region: ArrayLike,
    back_azimuth: float = 0.0,
    distance: float = 60.0,
    *,
    phase: str = "P",
    reference: str = "iasp91",
    shape: tuple[int, int] = (100, 150),
    nodes: int = 450_000,
) -> xr.Dataset:
    """How much a crust delays a distant wave, over a region.

    Parameters
    ----------
    model
        The crust.
    region
        West, east, south and north, in degrees.
    back_azimuth, distance
        Of the source from the region's centre, in degrees.
    phase
        Such as "P". "vertical" is a plane wave from below.
    reference
        The name of a bundled 1-D model.
    shape
        The map's rows and columns.
    nodes
        About how many the solver's grid has.

    Returns
    -------
    xarray.Dataset
        The `delay` in s at the model's ground, against the reference at sea level. `time` and
        `reference_time` hold the two wavefronts.

    Examples
    --------
    >>> found = compute.teleseismic.delay_map("epcrust", (8, 11, 45.5, 47.5), nodes=50_000)
    >>> bool(found["delay"].mean() > 0)  # The Alps' root delays it.
    True
    """
    costs.expect(f"Sending a wave through {model.title}", seconds=nodes / 2e6, megabytes=nodes / 1e4)
    box = Region.checked(region)
    wave = Wave.towards(*box.centre, back_azimuth, distance, phase, reference)
    axes = {
        "latitude": np.linspace(box.south, box.north, shape[0]),
        "longitude": np.linspace(box.west, box.east, shape[1]),
    }
    longitude, latitude = np.meshgrid(axes["longitude"], axes["latitude"])
    crust = CrustGrid(model, longitude, latitude, reference, nodes=nodes, step=2.0)
    times = crust.times(wave, longitude, latitude, -crust.at_places.top.reshape(shape))
    times = np.where(crust.at_places.covered, times, np.nan).reshape(shape)
    usual = wave.reference_time(longitude, latitude)
    fields = {
        "delay": (times - usual, "Crustal delay"),
        "time": (times, "Travel time"),
        "reference_time": (usual, f"Travel time in {reference}"),
    }
    arriving = (
        "a vertical P wave" if phase == VERTICAL else f"{phase} from {back_azimuth:g}° at {distance:g}°"
    )
    attrs = {
        "field": "delay",
        "title": f"{model.title}: delay of {arriving} against {reference}",
        "citation": model.citation,
        "synthetic": int(model.synthetic),
        "assumptions": "\n".join(
            [*crust.assumptions, f"The grid's columns are {crust.box.spacing[2]:g} km apart."]
        ),
    }
    variables = {
        name: (tuple(axes), values, {"long_name": title, "units": "s"})
        for name, (values, title) in fields.items()
    }
    return xr.Dataset(variables, axes, attrs)


def delay_by_azimuth(
    model: Model,
    longitude: float,
    latitude: float,
    distance: float,
    phase: str,
    reference: str,
    count: int = 18,
) -> tuple[np.ndarray, np.ndarray]:
    """Back-azimuths, and the delay from each at one place on the ground."""
    crust = CrustGrid(model, longitude, latitude, reference, nodes=35_000, step=2.0)
    azimuths = np.arange(count) * 360 / count
    waves = (Wave.towards(longitude, latitude, each, distance, phase, reference) for each in azimuths)
    return azimuths, np.concatenate(
        [crust.delays(wave, longitude, latitude, -crust.at_places.top) for wave in waves]
    )


def _column(item: Observations, name: str, default: float | None = None) -> np.ndarray:
    if name in item.dataset:
        return item.dataset[name].values
    if default is None:
        raise InputError(f"{item.title} has no {name}: choose a list of stations or of earthquakes.")
    return np.full(item.dataset.sizes["point"], default)


@takes_names
def corrections(
    model: Model, stations: Observations, events: Observations, *, phase: str = "P", reference: str = "iasp91"
) -> "pd.DataFrame":
    """Crustal corrections for teleseismic times.

    Parameters
    ----------
    model
        The crust, of which the top 70 km count.
    stations, events
        Their places.
    phase
        Such as "P".
    reference
        The name of a bundled 1-D model.

    Returns
    -------
    pandas.DataFrame
        For each event and station, the `correction` in s to subtract from an observed time: the time through
        the model to the station's elevation, less the reference's to sea level. Where it is NaN, `note` says
        why. The distance is geocentric, and the reference's time has the ellipticity correction.

    Examples
    --------
    >>> event = pd.DataFrame({"lon": [142.4], "lat": [38.3], "depth": [24], "magnitude": [9.1]})
    >>> events = mohoscope.open_observations(event, kind="earthquakes")
    >>> len(compute.teleseismic.corrections("epcrust", "alps-hk-2020", events))
    35
    """
    import pandas as pd

    if events.kind != "earthquakes":
        raise InputError(f"{events.title} holds {events.kind}, not earthquakes: choose a list of events.")
    longitude = _column(stations, "longitude")
    latitude = _column(stations, "latitude")
    count = events.dataset.sizes["point"]
    costs.expect(f"Correcting {count:,} events", seconds=0.3 * count, cure="use `mohoscope corrections`")
    crust = CrustGrid(model, longitude, latitude, reference)
    given = _column(stations, "elevation", np.nan)
    elevation = np.where(np.isnan(given), -crust.at_places.top, given)
    names = stations.dataset["label"].values if "label" in stations.dataset else np.arange(1, len(given) + 1)
    labels = next(
        (events.dataset[key].values.astype(str) for key in ("label", "time") if key in events.dataset), None
    )
    sources = zip(
        _column(events, "longitude"),
        _column(events, "latitude"),
        _column(events, "depth", np.nan),
        strict=True,
    )
    is_spherical = phase != VERTICAL and not is_tabulated(phase)
    tables = []
    for number, (east, north, depth) in enumerate(costs.steps(list(sources))):
        wave = Wave(float(east), float(north), float(np.nan_to_num(depth, nan=10)), phase, reference)
        usual = wave.expected_time(longitude, latitude)
        delay = crust.delays(wave, longitude, latitude, elevation) if np.isfinite(usual).any() else usual
        causes = {
            "outside the model": ~crust.at_places.covered,
            f"no teleseismic {phase} at this distance": np.isnan(usual),
            "elevation taken from the model": np.isnan(given),
            f"the reference time of {phase} is not corrected for ellipticity": np.full(
                len(given), is_spherical
            ),
            "event taken to be 10 km deep": np.full(len(given), np.isnan(depth)),
        }
        columns = {
            "event": number + 1 if labels is None else labels[number],
            "station": names,
            "longitude": longitude,
            "latitude": latitude,
            "elevation_km": elevation,
            "phase": phase,
            "back_azimuth": wave.back_azimuth(longitude, latitude),
            "distance_deg": wave.arc(longitude, latitude).distance,
            "reference_time_s": usual,
            "correction_s": np.where(crust.at_places.covered & np.isfinite(usual), delay, np.nan),
            "note": np.select(list(causes.values()), list(causes), ""),
        }
        tables.append(pd.DataFrame(columns))
    table = pd.concat(tables, ignore_index=True)
    table.attrs = {"assumptions": tuple(crust.assumptions)}
    return table
