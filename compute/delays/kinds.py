"""Bulletin delays on the scoreboard."""

from compute.contracts.observations import Kind, Observations, Residuals
from compute.delays.bulletin import KIND_NAME
from compute.delays.residuals import readings_of, residuals_of
from compute.earth import Model

__all__: list[str] = []


def _compare(model: Model, data: Observations) -> list[Residuals]:
    selections = (readings_of(data, "P"), readings_of(data, "S"))
    return [residuals_of(model, selected) for selected in selections if not selected.readings.empty]


KINDS = (Kind(KIND_NAME, "Bulletin delays", _compare),)
