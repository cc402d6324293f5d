"""The chosen station's traces, with what follows from them and what the model predicts."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from compute.converted.comparison import StationStack, predicted_traces, station_stack
from compute.converted.harmonics import harmonics
from compute.errors import InputError
from dashboard.features.receivers.scene.traces import observations_of, station_rows
from dashboard.features.receivers.view import ReceiversView
from dashboard.views.items import Items


@dataclass(frozen=True)
class StationScene:
    """`rows` are the traces' places in the dataset. Nothing is `predicted` off the `model`."""

    name: str
    rows: np.ndarray
    traces: xr.Dataset
    model: str
    predicted: xr.Dataset | None

    @property
    def title(self) -> str:
        return f"Stack at {self.name}" + ("" if self.predicted else f", which {self.model} does not cover")

    def stacks(self) -> tuple[StationStack, StationStack | None]:
        """The observed and the predicted one."""
        observed = station_stack(_used(self.traces))
        return observed, station_stack(_used(self.predicted)) if self.predicted else None


def _used(traces: xr.Dataset) -> xr.Dataset:
    if not (used := traces.rejected.values == "").any():
        raise InputError("Every trace here is rejected: tick some to stack them.")
    return traces.isel(trace=used)


def station_scene(view: ReceiversView, items: Items) -> StationScene:
    observations = observations_of(view, items)
    model = items.model(view.model)
    name, rows = station_rows(view, observations)
    traces = observations.dataset.isel(trace=rows).sel(time=slice(-8, 50))
    try:
        predicted, _ = predicted_traces(model, traces)
    except InputError:
        predicted = None
    return StationScene(name, rows, traces, model.title, predicted)


def harmonics_of(view: ReceiversView, items: Items) -> xr.Dataset:
    observations = observations_of(view, items)
    _, rows = station_rows(view, observations)
    return harmonics(_used(observations.dataset.isel(trace=rows)))
