"""A synthetic seismogram, over the observed one."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from compute.earth.geodesy import (
    KM_PER_DEGREE,
    describe_place,
)
from dashboard.drawing.probe import Curve
from dashboard.features.surface.scene.choosing import chosen_or_first, observations_of_kind
from dashboard.features.surface.view import SurfaceView, parse_fault
from dashboard.views.items import Items
from dashboard.views.values import parse_place

if TYPE_CHECKING:
    from compute.surface.records import Record
    from compute.surface.sources import Source

_MICROMETRES = 1e6  # in a metre


@dataclass(frozen=True)
class SeismogramScene:
    """Traces are in µm, and ``arrivals`` in s. ``ends`` is the source's place, then the station's."""

    title: str
    synthetic: Curve
    observed: Curve | None
    arrivals: dict[str, float]
    span: tuple[float, float]
    ends: tuple[float, ...]
    notes: str


def names_in(view: SurfaceView, items: Items) -> tuple[list[str], list[str]]:
    """The set's events, and the stations that recorded the chosen one."""
    if not view.records:
        return [], []
    data = observations_of_kind(items, view.records, "waveforms", "moment-tensors").dataset
    events = list(dict.fromkeys(data["event"].values.tolist()))
    own = data["event"].values == chosen_or_first(view.event, events)
    return events, data["station"].values[own].tolist() if "station" in data else []


def _source_and_record(view: SurfaceView, items: Items) -> tuple["Source", "Record | None"]:
    from compute.surface import Source, records

    if not view.records:
        return Source.of_fault(*parse_fault(view.fault), name="The typed source"), None
    (events, stations) = names_in(view, items)
    data = items.observations(view.records)
    event = chosen_or_first(view.event, events)
    station = chosen_or_first(view.station, stations)
    if not stations:
        return Source.of_row(data.dataset.to_dataframe().query("event == @event").iloc[0]), None
    record = next(
        each for each in records.unpack(data) if (each.source.name, each.station) == (event, station)
    )
    return record.source, record


def seismogram_scene(view: SurfaceView, items: Items) -> SeismogramScene:
    from compute.surface.synthetics import check_band, mode_sum
    from compute.surface.windows import observed_spectrum

    check_band(view.shortest, view.longest)
    (source, record) = _source_and_record(view, items)
    model = items.model(view.model)
    station = record.place if record else parse_place(view.at)
    at_source, at_station = (
        items.model(name) if name else None for name in (view.source_model, view.receiver_model)
    )
    total = mode_sum(model, source, station, source_model=at_source, receiver_model=at_station)
    band = (1 / view.longest, 1 / view.shortest)
    span = (max(total.onset - 150, -50), total.distance / 2.5 + 150)
    synthetic = _MICROMETRES * total.trace(total.spectrum(), *band)
    observed = None
    where = record.station if record else describe_place(*station)
    title = f"{source.name}, Mw {source.magnitude:.1f}, {source.depth:.0f} km deep, at {where}, "
    title += f"{total.distance / KM_PER_DEGREE:.1f}°"
    if record and view.records:
        recorded = (total.time >= record.start) & (total.time <= record.time[-1])
        trace = _MICROMETRES * total.trace(observed_spectrum(total, record), *band)
        name = "Record (synthetic)" if items.observations(view.records).synthetic else "Observed"
        observed = Curve(name, total.time[recorded], trace[recorded])
        start, end = span
        both = recorded & (total.time > start) & (total.time < end)
        if both.sum() > 10:
            title += f": correlation {np.corrcoef(trace[both], synthetic[both])[0, 1]:.2f}"
    notes = (
        f"The sum of 20 Rayleigh modes below 11 km/s, with PREM's attenuation. {' '.join(total.assumptions)}"
    )
    arrivals = {"S": total.onset} | {f"{speed:g} km/s": total.distance / speed for speed in (4, 3.5, 3)}
    curve = Curve(f"Synthetic, {model.title}", total.time, synthetic)
    return SeismogramScene(title, curve, observed, arrivals, span, (*source.place, *station), notes)
