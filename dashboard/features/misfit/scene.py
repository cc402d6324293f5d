"""The residuals that the page shows."""

import numpy as np

from compute.contracts import Residuals
from compute.earth import Model
from compute.earth.model import default_reference
from compute.errors import InputError
from dashboard.caching import residuals_of
from dashboard.features.misfit.view import MisfitView
from dashboard.services import library


def residual_columns(residuals: Residuals) -> dict[str, np.ndarray]:
    numbers = {"Observed": residuals.observed, "Predicted": residuals.predicted, "Residual": residuals.values}
    if residuals.error is not None and np.isfinite(residuals.error).any():
        numbers["Error"] = residuals.error
    names = {} if residuals.label is None else {"Name": residuals.label}
    return {
        **names,
        "Longitude": residuals.longitude,
        "Latitude": residuals.latitude,
        **residuals.groups,
        **numbers,
    }


def opened_cell(view: MisfitView) -> tuple[str, str, Residuals]:
    """The model, the data and the residuals of the chosen cell, or else of the first that has any."""
    if not (view.models and view.data):
        raise InputError("Choose at least one model and one set of observations above.")
    pairs = [(model, data) for data in view.data for model in view.models]
    pairs.sort(key=lambda pair: not view.cell.startswith(f"{pair[0]}:{pair[1]}:"))
    for model, data in pairs:
        found = [each for each in residuals_of(model, data) if each.statistics()["count"]]
        if found:
            return (
                model,
                data,
                next((each for each in found if view.cell == f"{model}:{data}:{each.kind}"), found[0]),
            )
    raise InputError("These models predict none of these observations: choose a model that covers them.")


def _assumed(model: Model, residuals: Residuals) -> str:
    """A few words, if the prediction rests on crustal velocities that are not the model's."""
    if residuals.kind in (*model.interfaces, "thickness", "vpvs"):
        return ""
    if not model.fields.keys() & {"vp", "vs", "dvp", "dvs"}:
        return f"on {default_reference().title}'s velocities"
    notes = " ".join(residuals.assumptions)
    if "has no crust" in notes:
        return f"partly on {default_reference().title}'s crust"
    return next(
        (f"with {wave} assumed" for wave in ("Vp", "Vs") if f"{wave} in the crust follows" in notes), ""
    )


def assumed_in_cells(view: MisfitView) -> dict[str, str]:
    """By each cell's MODEL:DATA:KIND."""
    return {
        f"{model}:{data}:{residuals.kind}": _assumed(library().model(model), residuals)
        for model in view.models
        for data in view.data
        for residuals in residuals_of(model, data)
    }
