"""The crustal correction of Zielhuis (1992), sections 4.5 and 7.5.7."""

from collections.abc import Sequence

import numpy as np

from compute.earth import Model
from compute.earth.completion import Completion
from compute.surface.layers import local_velocities
from compute.surface.linear import just_inside, lattice_model

__all__: list[str] = []

_LARGEST = 1.0  # km/s: no mantle needs more, and where one seems to, the result is marked as unresolved.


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
    lost, room = (((v[1:] + v[:-1])[: len(height)] * height).sum(axis=0) for v in (old.vs - vs, taper))
    size = lost / np.maximum(room, 1e-9)
    title = f"{given.attrs['title']}, corrected for the crust"
    notes = {
        "assumptions": f"The crust is {crust.title}'s, and the mantle above {base:g} km makes up for it.",
        "synthetic": int(model.synthetic or crust.synthetic),
    }
    axes = {"depth": depth, "latitude": given["latitude"].values, "longitude": given["longitude"].values}
    shape = (len(depth), *east.shape)

    def with_change(size: np.ndarray, **fields: tuple[np.ndarray, str, str]) -> Model:
        volumes = {"vp": vp, "vs": vs + size.clip(-_LARGEST, _LARGEST) * taper, "density": density}
        fields |= {
            name: (v.reshape(shape), name, "g/cm3" if name == "density" else "km/s")
            for name, v in volumes.items()
        }
        fields |= {
            name: (v.reshape(east.shape), name, "km") for name, v in (("moho", moho), ("topography", -top))
        }
        return lattice_model(axes, fields, title=title, **notes)

    if len(periods):
        wanted, first, second = (
            local_velocities(each, east.ravel(), north.ravel(), periods, wave)[0]
            for each in (model, with_change(size), with_change(size - np.copysign(0.05, size)))
        )
        slope = (first - second) / np.copysign(0.05, size)[:, None]
        size = size + np.nan_to_num((slope * (wanted - first)).sum(axis=1) / ((slope**2).sum(axis=1) + 1e-4))
    resolved = own.sites.volume("resolved", at) * (np.abs(size) < _LARGEST)
    return with_change(size, resolved=(resolved.reshape(shape), "Resolution", "1"))
