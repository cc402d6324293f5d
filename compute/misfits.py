"""The table of observation kinds, and a model's misfit to any of them."""

from compute import points
from compute.contracts.observations import Kind, Observations, Residuals
from compute.converted import kinds as converted
from compute.delays import kinds as delays
from compute.earth import Model
from compute.errors import InputError
from compute.gravity import kinds as gravity
from compute.surface import kinds as surface
from compute.teleseismic import kinds as teleseismic
from compute.wideangle import kinds as wideangle

__all__ = ["misfit"]

_METHODS = (points, converted, teleseismic, wideangle, surface, delays, gravity)
KINDS: dict[str, Kind] = {kind.name: kind for method in _METHODS for kind in method.KINDS}


def misfit(model: Model, observations: Observations) -> list[Residuals]:
    """Observed and predicted values, for each quantity that the observations hold."""
    if observations.kind not in KINDS:
        known = "; ".join(kind.title.lower() for kind in KINDS.values())
        raise InputError(
            f"{observations.title} holds {observations.kind}, which no model predicts: choose one of {known}."
        )
    return KINDS[observations.kind].compare(model, observations)
