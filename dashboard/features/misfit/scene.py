"""The residuals that the page shows."""

import numpy as np

from compute.contracts import Residuals
from compute.errors import InputError
from dashboard.caching import residuals_of
from dashboard.features.misfit.view import MisfitView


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
