"""Receiver functions on the scoreboard."""

import numpy as np

from compute import costs
from compute.contracts.observations import Kind, Observations, Residuals
from compute.converted import traces as rf
from compute.converted.comparison import predict, station_crusts
from compute.earth import Model

__all__: list[str] = []

WINDOW = (-2.0, 30.0)  # s


def compare_traces(model: Model, observations: Observations) -> list[Residuals]:
    """For each station, the RMS difference between the stack of its traces and that of their synthetics."""
    traces = rf.usable(observations)
    traces = traces.sel(time=slice(*WINDOW))
    stations = rf.by_station(traces)
    firsts = [int(rows[0]) for rows in stations.values()]
    crusts = station_crusts(model, traces, firsts)
    misfit, noise = np.full((2, len(stations)), np.nan)
    for index, (rows, crust) in enumerate(zip(costs.steps(stations.values()), crusts, strict=True)):
        if crust is None:
            continue
        own = traces.isel(trace=rows)
        residual = own.radial.values - predict(crust, own, traces.time.values).radial
        if np.isfinite(residual).any():
            mean = rf.mean_trace(residual)
            misfit[index] = np.sqrt(np.nanmean(mean**2))
            if len(rows) > 1:
                noise[index] = np.sqrt(np.nanmean((residual - mean) ** 2) / (len(rows) - 1))
    notes = [note for crust in crusts if crust for note in crust.column.assumptions]
    if any(crust and not crust.dips.are_level for crust in crusts):
        notes.append("The Conrad and the Moho are planes with the model's dips beneath each station.")
    method = f"Each is the RMS of a station's stack minus its synthetic, {WINDOW[0]:g} to {WINDOW[1]:g} s."
    return [
        Residuals(
            kind=rf.KIND,
            title="Receiver function waveform",
            unit="",
            observed=np.nan_to_num(misfit),
            predicted=np.where(np.isnan(misfit), np.nan, 0.0),
            longitude=traces.longitude.values[firsts],
            latitude=traces.latitude.values[firsts],
            error=noise,
            label=np.array(list(stations)),
            groups={"Traces": np.array([len(rows) for rows in stations.values()])},
            assumptions=(method, *dict.fromkeys(notes)),
        )
    ]


KINDS = (Kind(rf.KIND, "Receiver functions", compare_traces),)
