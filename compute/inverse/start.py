"""Any model as a crust of the engine."""

from typing import Any

import numpy as np
from scipy.ndimage import distance_transform_edt

from compute.earth import Model
from compute.earth.completion import Completion
from compute.earth.model import store_of
from compute.errors import InputError
from compute.inverse import crust as at
from compute.inverse.crust import Crust

__all__: list[str] = []

_SAMPLES = (np.arange(12) + 0.5) / 12  # through a layer
_USUAL_SEDIMENT_VS = 2.2  # km/s


def crust_of(model: Model, longitude: np.ndarray, latitude: np.ndarray) -> tuple[Crust, tuple[str, ...]]:
    """With what was assumed. Its plates are kept."""
    shape = len(latitude), len(longitude)
    completion = Completion(model, *np.meshgrid(longitude, latitude))
    values, notes = _values_of(completion)
    known = np.isfinite(values).all(axis=0)
    if not known.any():
        raise InputError(f"{model.title} has no Moho or velocity in this region: choose another start.")
    if not known.all():
        notes += (f"Where {model.title} has no data, its nearest node is the start.",)
    store = store_of(model)
    sheets = completion.sites.on_plates("moho") if "moho" in store.plated else np.empty((0, 0))
    there = np.flatnonzero(np.isfinite(sheets).any(axis=1))
    if len(there) < 2:
        return Crust(
            longitude, latitude, values[:, _nearest(known, shape)], np.ones(len(known), bool), {}
        ), notes

    parts = []
    for plate in there:
        own = known & (completion.sites.plate == plate)
        part = values[:, _nearest(own if own.any() else known, shape)]
        part[at.MOHO] = sheets[plate, _nearest(np.isfinite(sheets[plate]), shape)]
        parts.append(part)
    plates: dict[str, Any] = {"plate": [store.plates[plate] for plate in there]}
    has_moho: np.ndarray = np.isfinite(sheets[there])
    # Where no plate is, the nearest one goes on.
    is_covered = has_moho.sum(axis=0) > 0
    present = has_moho[:, _nearest(is_covered, shape)]
    if is_covered.all() and all(store.outlines[plate] for plate in there):
        plates["outline"] = "plate", model.dataset["outline"].values[there]
        present[:] = True
    return Crust(longitude, latitude, np.hstack(parts), present.ravel(), plates), notes


def _nearest(known: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    rows, columns = distance_transform_edt(~known.reshape(shape), return_distances=False, return_indices=True)
    return (rows * shape[1] + columns).ravel()


def _values_of(completion: Completion) -> tuple[np.ndarray, tuple[str, ...]]:
    top = completion.top
    moho = completion.moho
    basement = np.clip(np.fmax(completion.sites.map("basement"), top), top, moho)
    crust = completion.at(basement + _SAMPLES[:, None] * (moho - basement))
    mantle = completion.at(np.maximum(np.array([0, *at.MANTLE_DEPTHS[:-1]])[:, None], moho + 2))
    hats = np.array([np.interp(_SAMPLES, at.CRUST_SHARES, row) for row in np.eye(len(at.CRUST_SHARES))])

    values = np.zeros((at.GROUND + 1, len(top)))
    values[at.MOHO] = moho
    values[at.SEDIMENT] = basement - top
    # Compilations give sediments the speed of their loose top, which surface waves do not bear out.
    values[at.SEDIMENT_VS] = np.log(_USUAL_SEDIMENT_VS)
    values[at.CRUST_VS] = np.log(hats @ crust.vs / hats.sum(axis=1, keepdims=True))
    values[at.MANTLE_VS] = np.log(mantle.vs)
    values[at.VPVS] = (1 / crust.vs).sum(axis=0) / (1 / crust.vp).sum(axis=0)
    values[at.GROUND] = top
    notes = dict.fromkeys([*crust.assumptions, *mantle.assumptions])
    return values, tuple(note for note in notes if not note.startswith(("Density", "The water")))
