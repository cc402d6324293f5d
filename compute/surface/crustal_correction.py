"""The crustal correction of Zielhuis (1992), sections 4.5 and 7.5.7."""

from collections.abc import Sequence

import numpy as np

from compute.earth import Model
from compute.earth.completion import Completion
from compute.earth.gridded import GriddedField, gridded_model
from compute.surface.layers import local_velocities
from compute.surface.vs_model import CITATION, just_inside

__all__: list[str] = []

_LARGEST = 1.0  # km/s: no mantle needs more, and where one seems to, the result is marked as unresolved.
_NUDGE = 0.05  # km/s, for the derivative of the phase velocities


def corrected_for_crust(
    model: Model, crust: Model, base: float, periods: Sequence[float] = (), wave: str = "rayleigh"
) -> Model:
    """A tomographic model with another's crust, and a mantle that keeps the mean Vs above ``base`` km.

    The change falls linearly from the Moho to the base. With ``periods``, its size is then adjusted so that
    the fundamental mode's phase velocities stay as near as they can to what they were.
    """
    given = model.dataset
    east, north = np.meshgrid(given["longitude"], given["latitude"])
    shallow = np.r_[-2:70:1.0, np.arange(70, base, 5.0), base]
    depth = np.r_[shallow, given["depth"].values[given["depth"].values > base]]
    at = just_inside(depth)[:, None]
    own = Completion(model, east, north)
    known = Completion(crust, east, north)
    old = own.at(at)
    replacement = known.at(at)
    moho = np.where(known.covered, known.moho, own.moho)
    top = np.where(known.covered, known.top, own.top)
    # Where the true Moho is the shallower, the topmost mantle is continued up to it.
    mantle = own.at(np.maximum(at, own.moho + 2))
    vp, vs, density = (
        np.where(known.covered, np.where(at < moho, above, below), unchanged)
        for above, below, unchanged in zip(replacement[:3], mantle[:3], old[:3], strict=True)
    )
    taper = np.clip((base - at) / np.maximum(base - moho, 1), 0, 1) * (at >= moho) * known.covered
    height = np.diff(shallow)[:, None] * (shallow[:-1, None] >= np.maximum(top, own.top))

    def integral(values: np.ndarray) -> np.ndarray:
        return ((values[1:] + values[:-1])[: len(height)] * height).sum(axis=0)

    size = integral(old.vs - vs) / np.maximum(integral(taper), 1e-9)
    title = f"{given.attrs['title']}, corrected for the crust"
    notes = {
        "assumptions": f"The crust is {crust.title}'s, and the mantle above {base:g} km makes up for it.",
        "synthetic": int(model.synthetic or crust.synthetic),
    }
    axes = {"depth": depth, "latitude": given["latitude"].values, "longitude": given["longitude"].values}
    shape = (len(depth), *east.shape)

    def with_change(size: np.ndarray, **others: GriddedField) -> Model:
        changed = vs + size.clip(-_LARGEST, _LARGEST) * taper
        fields = {
            **others,
            "vp": GriddedField(vp.reshape(shape), "vp", "km/s"),
            "vs": GriddedField(changed.reshape(shape), "vs", "km/s"),
            "density": GriddedField(density.reshape(shape), "density", "g/cm3"),
            "moho": GriddedField(moho.reshape(east.shape), "moho", "km"),
            "topography": GriddedField(-top.reshape(east.shape), "topography", "km"),
        }
        return gridded_model(axes, fields, citation=CITATION, title=title, **notes)

    def velocities(of: Model) -> np.ndarray:
        found, _ = local_velocities(of, east.ravel(), north.ravel(), periods, wave)
        return found

    if len(periods):
        nudge = np.copysign(_NUDGE, size)
        first = velocities(with_change(size))
        slope = (first - velocities(with_change(size - nudge))) / nudge[:, None]
        pull = (slope * (velocities(model) - first)).sum(axis=1)
        size = size + np.nan_to_num(pull / ((slope**2).sum(axis=1) + 1e-4))
    resolved = own.sites.volume("resolved", at) * (np.abs(size) < _LARGEST)
    return with_change(size, resolved=GriddedField(resolved.reshape(shape), "Resolution"))
