"""The table of observation kinds, and a model's misfit to any of them."""

from compute import points
from compute.contracts.observations import Kind, Observations, Residuals
from compute.converted import comparison
from compute.delays import kind as bulletin
from compute.earth import Model
from compute.errors import InputError
from compute.surface import comparison as waveforms
from compute.surface import dispersion
from compute.teleseismic import picks as teleseismic_picks
from compute.wideangle import picks as wide_angle_picks

__all__ = ["misfit"]

KINDS: dict[str, Kind] = {
    kind.name: kind
    for kind in (
        points.MOHO_POINTS,
        points.HORIZON,
        comparison.KIND,
        teleseismic_picks.KIND,
        wide_angle_picks.KIND,
        dispersion.PAIRS,
        dispersion.CURVES,
        waveforms.KIND,
        bulletin.KIND,
    )
}


def misfit(model: Model, observations: Observations) -> list[Residuals]:
    """Observed and predicted values, for each quantity that the observations hold."""
    if observations.kind not in KINDS:
        known = "; ".join(kind.title.lower() for kind in KINDS.values())
        raise InputError(
            f"{observations.title} holds {observations.kind}, which no model predicts: choose one of {known}."
        )
    return KINDS[observations.kind].compare(model, observations)
