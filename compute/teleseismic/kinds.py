"""Teleseismic picks on the scoreboard."""

import numpy as np

from compute import costs
from compute.contracts.observations import Kind, Observations, Residuals, variable
from compute.earth import Model
from compute.earth.geodesy import azimuth
from compute.errors import InputError
from compute.inverse.least_squares import demeaned
from compute.teleseismic.delays import CrustGrid, MantleGrid
from compute.teleseismic.picks import KIND, Picks, relative_residuals, wave_types
from compute.traveltime.ellipticity import Arc

__all__: list[str] = []

# The grid is coarser the more waves cross it.
_NODES_OF_ALL_WAVES = 15_000_000
_FEWEST_NODES = 150_000
_MOST_NODES = 1_000_000


def _predicted(model: Model, picks: Picks) -> tuple[np.ndarray, tuple[str, ...]]:
    nodes = int(np.clip(_NODES_OF_ALL_WAVES // len(picks.waves), _FEWEST_NODES, _MOST_NODES))
    try:
        crust = CrustGrid(model, picks.longitude, picks.latitude, nodes=nodes)
    except InputError as error:
        return np.full(len(picks.rows), np.nan), (str(error),)
    mantle = MantleGrid.below(model, crust)
    delays = []
    for group, wave in enumerate(costs.steps(picks.waves)):
        stations = picks.stations(group)
        delays.append(crust.delays(wave, *stations) + (mantle.delays(wave, *stations[:2]) if mantle else 0))
    delay = np.where(crust.at_places.covered, np.concatenate(delays), np.nan)
    # An origin time is unknown, so each event's mean misfit is taken out where there is a prediction.
    misfit = demeaned(picks.residual - delay, picks.group)
    enough = np.bincount(picks.group, np.isfinite(misfit))[picks.group] > 1
    return np.where(enough, picks.residual - misfit, np.nan), tuple(crust.assumptions)


def _compare_wave(model: Model, data: Observations, wave_type: str, rows: np.ndarray) -> Residuals:
    picks = relative_residuals(data, wave_type)
    observed, predicted = np.full((2, data.dataset.sizes["point"]), np.nan)
    observed[picks.rows] = picks.residual
    notes: tuple[str, ...] = ()
    if picks.waves:
        predicted[picks.rows], notes = _predicted(model, picks)
    longitude, latitude = (variable(data, name)[rows] for name in ("longitude", "latitude"))
    east, north = (variable(data, name)[rows] for name in ("event_longitude", "event_latitude"))
    return Residuals(
        kind=f"teleseismic-{wave_type.lower()}",
        title=f"Relative {wave_type} residual",
        unit="s",
        observed=observed[rows],
        predicted=predicted[rows],
        longitude=longitude,
        latitude=latitude,
        error=variable(data, "error")[rows],
        label=data.dataset["label"].values[rows] if "label" in data.dataset else None,
        groups={
            "Event": data.dataset["event"].values[rows],
            "Phase": data.dataset["phase"].values[rows],
            "Back-azimuth (°)": azimuth(longitude, latitude, east, north),
            "Distance (°)": Arc.between(east, north, longitude, latitude).distance,
        },
        assumptions=(*picks.reasons, *notes),
    )


def _compare(model: Model, data: Observations) -> list[Residuals]:
    types = wave_types(data)
    return [_compare_wave(model, data, each, np.flatnonzero(types == each)) for each in np.unique(types)]


KINDS = (Kind(KIND, "Teleseismic picks", _compare),)
