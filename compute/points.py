"""Measurements at points: the Moho, crustal Vp/Vs and the Ps delay at stations, and picked horizons."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from compute.contracts.observations import Kind, Observations, Residuals, variable
from compute.earth import Model, Profile
from compute.earth.column import complete_columns
from compute.earth.completion import Completion
from compute.errors import InputError

__all__: list[str] = []

SLOWNESS = 0.06  # s/km
STACKING_VP = 6.1  # km/s, unless the observations state their own
_ALIKE_WITHIN = 30.0  # km: nearer picks share their rays, and a model's error


def _floats(data: Observations, name: str) -> np.ndarray:
    return variable(data, name).astype(float)


def observed(data: Observations, quantity: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """``moho``, ``thickness`` or ``vpvs``, with its errors downward and upward in value.

    A thickness is measured from the station, so the two depths differ by its elevation.
    """
    own = np.array([_floats(data, quantity + part) for part in ("", "_minus", "_plus")])
    if other := {"moho": "thickness", "thickness": "moho"}.get(quantity):
        converted = np.array([_floats(data, other + part) for part in ("", "_minus", "_plus")])
        converted[0] += _floats(data, "elevation") * (1 if quantity == "thickness" else -1)
        own = np.where(np.isnan(own[0]), converted, own)
    return own[0], own[1], own[2]


def _ps_delay(thickness: np.ndarray, vpvs: np.ndarray, vp: np.ndarray) -> np.ndarray:
    return thickness * (np.sqrt((vpvs / vp) ** 2 - SLOWNESS**2) - np.sqrt(vp**-2 - SLOWNESS**2))


def _observed_delay(data: Observations) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The errors of thickness and Vp/Vs add in squares, since their covariance is not published."""
    own_vp = _floats(data, "crustal_vp")
    vp = np.where(np.isnan(own_vp), float(data.dataset.attrs.get("stacking_vp", STACKING_VP)), own_vp)
    thickness, *depth_errors = observed(data, "thickness")
    vpvs, *ratio_errors = observed(data, "vpvs")
    thickness = np.where(np.isnan(thickness), _floats(data, "moho"), thickness)
    delay = _ps_delay(thickness, vpvs, vp)
    minus, plus = (
        np.hypot(delay * depth / thickness, _ps_delay(thickness, vpvs + sign * ratio, vp) - delay)
        for sign, depth, ratio in zip((-1, 1), depth_errors, ratio_errors, strict=True)
    )
    return delay, minus, plus


def _predicted_delay(model: Model, data: Observations) -> tuple[np.ndarray, tuple[str, ...]]:
    """Through the completed column, stretched from the model's smooth ground to the station's height."""
    elevation = _floats(data, "elevation")
    completion = Completion(model, _floats(data, "longitude"), _floats(data, "latitude"), ground=elevation)
    columns = complete_columns(completion, float(completion.moho.max()) + 1)
    delays = np.array([c.delays(SLOWNESS)["Ps"] if c and "moho" in c.interfaces else np.nan for c in columns])
    stretch = np.nan_to_num((completion.moho + elevation) / (completion.moho - completion.top), nan=1)
    notes = next((column.assumptions for column in columns if column), ())
    return delays * stretch, tuple(note for note in notes if "mantle" not in note and "Density" not in note)


def _residuals(
    data: Observations,
    names: tuple[str, str, str],
    measured: tuple[np.ndarray, np.ndarray, np.ndarray],
    predicted: np.ndarray,
    assumptions: tuple[str, ...] = (),
) -> Residuals:
    value, minus, plus = measured
    given = np.isfinite(value)
    return Residuals(
        *names,
        value[given],
        predicted[given],
        _floats(data, "longitude")[given],
        _floats(data, "latitude")[given],
        np.where(predicted > value, plus, minus)[given],  # The error on the model's side.
        data.dataset["label"].values[given] if "label" in data.dataset else None,
        assumptions=assumptions,
        alike_within=_ALIKE_WITHIN,
    )


def _compare_points(model: Model, data: Observations) -> list[Residuals]:
    longitude = _floats(data, "longitude")
    latitude = _floats(data, "latitude")

    def sample(field: str) -> np.ndarray:
        known = field in model.fields
        return model.sample(field, longitude, latitude) if known else np.full(len(longitude), np.nan)

    found = [_residuals(data, ("moho", "Moho depth", "km"), observed(data, "moho"), sample("moho"))]
    thickness, minus, plus = observed(data, "thickness")
    without_elevation = np.where(np.isnan(observed(data, "moho")[0]), thickness, np.nan), minus, plus
    found.append(
        _residuals(data, ("thickness", "Crustal thickness", "km"), without_elevation, sample("thickness"))
    )
    found.append(
        _residuals(data, ("vpvs", "Crustal Vp/Vs", ""), observed(data, "vpvs"), sample("crustal_vpvs"))
    )
    if np.isfinite((delay := _observed_delay(data))[0]).any():
        found.append(_residuals(data, ("ps-delay", "Ps delay", "s"), delay, *_predicted_delay(model, data)))
    return [residuals for residuals in found if len(residuals.observed)]


def picked_horizon(
    profile: Profile, points: Sequence[Sequence[float]], surface: str, author: str, model: Model
) -> Observations:
    """A horizon through (distance, depth) points in km, picked on a section of ``model``."""
    if len(points) < 2:
        raise InputError("A horizon needs at least two points: draw it on the section first.")
    if not author.strip():
        raise InputError("Type the author's name: it is kept with the horizon.")
    distance, depth = np.array(sorted(map(tuple, points)), dtype=float).T
    if distance[0] < -0.1 or distance[-1] > profile.length + 0.1:
        raise InputError(
            f"The horizon leaves the profile: keep its distances within 0 to {profile.length:.1f} km."
        )
    longitude, latitude = profile.locate(distance)
    variables = {"longitude": longitude, "latitude": latitude, "depth": depth, "distance": distance}
    attrs = {
        "kind": "horizon",
        "surface": surface,
        "author": author.strip(),
        "path": str(profile),
        "citation": f"Picked by {author.strip()} on {model.title}",
        "synthetic": int(model.synthetic),
    }
    return Observations(
        xr.Dataset({name: ("point", values) for name, values in variables.items()}, attrs=attrs)
    )


def _compare_horizon(model: Model, data: Observations) -> list[Residuals]:
    surface = str(data.dataset.attrs.get("surface", ""))
    if not surface:
        raise InputError(
            f"{data.title} is not tied to an interface: save it again as a Moho, Conrad or other."
        )
    longitude, latitude, depth = (_floats(data, name) for name in ("longitude", "latitude", "depth"))
    known = surface in model.interfaces
    predicted = model.sample(surface, longitude, latitude) if known else np.full(len(depth), np.nan)
    title = {"lab": "LAB"}.get(surface, surface.capitalize()) + " depth"
    return [
        Residuals(surface, title, "km", depth, predicted, longitude, latitude, alike_within=_ALIKE_WITHIN)
    ]


KINDS = (
    Kind("moho-points", "Moho and Vp/Vs at points", _compare_points),
    Kind("horizon", "Picked horizon", _compare_horizon),
)
