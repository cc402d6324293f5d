"""Wide-angle picks on the scoreboard."""

from compute.contracts.observations import Kind, Observations, Residuals, variable
from compute.earth import Model
from compute.wideangle.picks import KIND, offsets_and_midpoints, predict

__all__: list[str] = []


def _compare(model: Model, data: Observations) -> list[Residuals]:
    predicted, notes = predict(model, data)
    offset, longitude, latitude = offsets_and_midpoints(data)
    residuals = Residuals(
        kind="wide-angle",
        title="Wide-angle time",
        unit="s",
        observed=variable(data, "travel_time"),
        predicted=predicted,
        longitude=longitude,
        latitude=latitude,
        error=variable(data, "error"),
        groups={"Shot": variable(data, "shot"), "Phase": variable(data, "phase"), "Offset (km)": offset},
        assumptions=notes,
    )
    return [residuals]


KINDS = (Kind(KIND, "Wide-angle picks", _compare),)
