"""Gravity on the scoreboard."""

from dataclasses import replace

import numpy as np

from compute.contracts.observations import Kind, Observations, Residuals, variable
from compute.earth import Model
from compute.errors import InputError
from compute.gravity.measurements import KIND, bouguer_of
from compute.gravity.prediction import bouguer_gravity

__all__: list[str] = []

REGIONALS = {
    "plane": "A regional plane, for slabs and the deeper mantle, is fitted and added to the prediction.",
    "mean": "The residuals' mean is added to the prediction, but no regional plane.",
    "none": "No regional field is removed, so the residuals hold the mantle and the reference column too.",
}

_ALIKE_WITHIN = 300.0  # km: about how far a crustal model's residuals keep their sign


def compare(model: Model, data: Observations) -> list[Residuals]:
    """The attribute `regional` of the data chooses among the REGIONALS."""
    regional = str(data.dataset.attrs.get("regional", "plane"))
    if regional not in REGIONALS:
        raise InputError(f"The regional field '{regional}' is unknown: choose one of {', '.join(REGIONALS)}.")
    residuals = unfitted(model, data).with_regional(regional)
    return [replace(residuals, assumptions=(REGIONALS[residuals.regional], *residuals.assumptions))]


def unfitted(model: Model, data: Observations) -> Residuals:
    """Before any regional field."""
    observed = bouguer_of(data)
    predicted = bouguer_gravity(model, observed.longitude, observed.latitude, observed.height)
    return Residuals(
        kind=KIND,
        title="Bouguer gravity",
        unit="mGal",
        observed=observed.values,
        predicted=np.where(np.isnan(observed.values), np.nan, predicted.values),
        longitude=observed.longitude,
        latitude=observed.latitude,
        error=variable(data, "error") if "error" in data.dataset else None,
        assumptions=(*observed.assumptions, *predicted.assumptions),
        alike_within=_ALIKE_WITHIN,
    )


KINDS = (Kind(KIND, "Gravity", compare),)
