"""Common-conversion-point migration of receiver functions through a model."""

import math

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from compute import costs
from compute.contracts import Observations
from compute.converted.traces import usable
from compute.earth import Model, Profile
from compute.earth.completion import Completion
from compute.earth.geodesy import destination, distance_km
from compute.errors import InputError
from compute.naming import takes_names

__all__: list[str] = []

_SECTOR = 30.0  # degrees of back-azimuth within which a station's rays see the same velocities
_SLABS = 8  # depth ranges, each of which takes its velocities from where the rays cross it
_USUAL_SLOPE = 0.24  # km sideways for each km down, of a converted S wave
_TRACES_AT_ONCE = 2000


def fresnel_radius(depth: ArrayLike, gauss: ArrayLike, vs: float = 3.6) -> np.ndarray:
    """The radius (km) of the first Fresnel zone `depth` km below a station, at the pulse's main period."""
    wavelength = vs * math.sqrt(2) * math.pi / np.asarray(gauss)
    return np.sqrt(wavelength * np.maximum(depth, 0) + wavelength**2 / 4)


def placed(traces: xr.Dataset) -> np.ndarray:
    """Which traces have what a ray needs."""
    return np.isfinite(traces.longitude.values + traces.latitude.values + traces.back_azimuth.values)


@takes_names
def migrate(
    observations: Observations, model: Model, profile: Profile, *, swath: float = 30.0, bottom: float = 90.0
) -> xr.Dataset:
    """Image the P-to-S conversions beneath a profile.

    Parameters
    ----------
    observations
        Receiver functions. Each sample is placed along its S ray, and spread over its Fresnel zone.
    model
        Whose velocities turn time into depth.
    profile
        A Profile, its name or its points.
    swath
        The km to each side within which conversions count.
    bottom
        The greatest depth, in km.

    Returns
    -------
    xarray.Dataset
        The mean `amplitude` and the number of `rays`, over depth and distance in km. Without a ray the
        amplitude is NaN.

    Examples
    --------
    >>> image = compute.converted.migrate("pb01-rf", "iasp91", "-70,-21 -69,-21")
    >>> image["amplitude"].dims
    ('depth', 'distance')
    """
    if not (0 < swath <= 2000 and 10 <= bottom <= 800):
        raise InputError("Give a swath of up to 2000 km, and a bottom between 10 and 800 km.")
    traces = usable(observations)
    lon, lat = profile.locate(np.linspace(0, profile.length, 200))
    places, which = np.unique(np.nan_to_num([traces.longitude, traces.latitude]), axis=1, return_inverse=True)
    away = distance_km(places[0, :, None], places[1, :, None], lon, lat).min(axis=1)[which]
    traces = traces.isel(trace=placed(traces) & (away < swath + bottom / 2 + profile.length / 200))

    near = traces.sizes["trace"]
    costs.expect(f"Migrating {near:,} traces", seconds=0.1 + 1e-4 * near, cure="narrow the swath")
    depth = np.linspace(-5, bottom, 191)
    distance = np.linspace(0, profile.length, int(np.clip(profile.length, 50, 400)) + 1)
    total, count = np.zeros((2, len(depth), len(distance)))
    notes: dict[str, None] = {}
    for first in costs.steps(range(0, near, _TRACES_AT_ONCE)):
        part = traces.isel(trace=slice(first, first + _TRACES_AT_ONCE))
        amplitude, offset = _to_depth(part, model, depth, notes)
        along, aside = profile.project(
            *destination(part.longitude.values, part.latitude.values, part.back_azimuth.values, offset)
        )
        level, ray = np.nonzero(np.isfinite(amplitude) & (np.abs(aside) <= swath))
        cell = level * len(distance) + np.rint(along[level, ray] / distance[1]).astype(int).clip(
            0, len(distance) - 1
        )
        total += np.bincount(cell, amplitude[level, ray], total.size).reshape(total.shape)
        count += np.bincount(cell, minlength=total.size).reshape(total.shape)
    if not count.any():
        raise InputError(
            f"No ray of {observations.title} passes within {swath:g} km of the profile: "
            "move it, or widen the swath."
        )
    for row, radius in enumerate(fresnel_radius(depth, float(traces.gauss.median()))):
        spread = np.exp(-((2 * (distance[:, None] - distance) / max(radius, 2 * distance[1])) ** 2))
        total[row] = spread @ total[row]
        count[row] = spread @ count[row]
    on_section = ("depth", "distance")
    lon, lat = profile.locate(distance)
    return xr.Dataset(
        {
            "amplitude": (
                on_section,
                total / np.where(count > 0.1, count, np.nan),
                {"long_name": "Amplitude", "units": "1"},
            ),
            "rays": (on_section, count, {"long_name": "Rays", "units": "1"}),
        },
        {
            "depth": ("depth", depth, {"units": "km", "positive": "down"}),
            "distance": ("distance", distance, {"units": "km"}),
            "longitude": ("distance", lon),
            "latitude": ("distance", lat),
        },
        {
            "field": "amplitude",
            "title": f"{observations.title}, migrated through {model.title}",
            "citation": observations.citation,
            "profile": profile.name,
            "path": str(profile),
            "assumptions": "\n".join(notes),
            "synthetic": int(observations.synthetic or model.synthetic),
        },
    )


def _to_depth(
    traces: xr.Dataset, model: Model, depth: np.ndarray, notes: dict[str, None]
) -> tuple[np.ndarray, np.ndarray]:
    """Each trace's amplitude, and the km from its station to its conversion point, as (depth, trace)."""
    heading = (traces.back_azimuth.values // _SECTOR + 0.5) * _SECTOR
    paths, path = np.unique([traces.longitude, traces.latitude, heading], axis=1, return_inverse=True)
    step = depth[1] - depth[0]
    vp, vs = np.empty((2, len(depth), paths.shape[1]))
    for slab in np.array_split(np.arange(len(depth)), _SLABS):
        crossing = destination(paths[0], paths[1], paths[2], _USUAL_SLOPE * max(depth[slab].mean(), 0))
        rock = Completion(model, *crossing, outside=True).at(depth[slab] - step / 2)
        vp[slab] = rock.vp
        vs[slab] = rock.vs
        notes.update(
            dict.fromkeys(
                note for note in rock.assumptions if "Density" not in note and "topography" not in note
            )
        )
    ground = -traces.elevation.values
    if np.isnan(ground).any():
        notes["Stations without an elevation stand on the model's ground."] = None
        ground = np.where(np.isnan(ground), Completion(model, paths[0], paths[1]).top[path], ground)
    slowness = traces.slowness.values
    time = traces.time.values
    with np.errstate(invalid="ignore"):  # below its turning depth a ray has no conversion
        eta_p, eta_s = (np.sqrt(speed[:, path] ** -2.0 - slowness**2) for speed in (vp, vs))
    height = np.clip(depth[:, None] - ground, 0, step)
    delay = np.cumsum(height * (eta_s - eta_p), axis=0)
    offset = np.cumsum(height * slowness / eta_s, axis=0)
    amplitude = np.transpose(
        [
            np.interp(times, time, row, right=np.nan)
            for times, row in zip(delay.T, traces.radial.values, strict=True)
        ]
    )
    return np.where(height > 0, amplitude, np.nan), offset
