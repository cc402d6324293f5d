"""QuakeML's events, and its picks, which name their stations and leave the positions to a list.

The file is streamed and not given to ObsPy, which builds objects for all that a catalogue holds and leaves
out an event whose type it does not know.
"""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from compute.formats.files.input_file import InputFile
from compute.formats.files.xml_elements import elements, number_of, text_of
from compute.formats.normalise.axes import check_degrees
from compute.formats.normalise.point_dataset import dataset_of
from compute.formats.observations.kinds import (
    BULLETIN,
    DEEPEST_EVENT,
    DEFAULT_EVENT_DEPTH,
    TELESEISMIC,
)
from compute.formats.options import Reading
from compute.wording import counted

__all__: list[str] = []

_NAME_LENGTH = len("2020-01-01T00:00:00.00")  # An event is called by its origin time.


class _Event(NamedTuple):
    time: str
    longitude: float
    latitude: float
    depth: float  # as written, which should be in m
    magnitude: float


class _Pick(NamedTuple):
    event: _Event
    time: str
    station: str
    phase: str
    error: float
    printed_residual: float


def detect(source: InputFile) -> bool:
    return source.opening.lstrip().startswith("<") and "quakeml" in source.opening[:5000].lower()


def read(sources: list[InputFile], reading: Reading) -> list[xr.Dataset]:
    """The events, and their picks if those may be wanted."""
    kind = reading.options.kind
    wants_picks = kind in (TELESEISMIC, BULLETIN) or not (reading.alone or kind)
    datasets = catalogues_in(sources, reading)
    if wants_picks:
        picks = (_read_picks(source, reading.of(source.name)) for source in sources)
        datasets += [dataset for dataset in picks if dataset is not None]
    return datasets


def catalogues_in(sources: list[InputFile], reading: Reading) -> list[xr.Dataset]:
    """The events of each file that has any."""
    found = [_read_events(source, reading.of(source.name)) for source in sources]
    if all(events is None for events in found):
        raise reading.of(sources[0].name).error(
            "lists no located events, or only withdrawn ones; check that it is the right file"
        )
    return [events for events in found if events is not None]


def standing_events(source: InputFile, reading: Reading) -> Iterator[Any]:
    """An agency withdraws an event by the type "not existing"."""
    withdrawn = 0
    for element in elements(source, "event", reading):
        if text_of(element, "type").replace("_", " ") == "not existing":
            withdrawn += 1
        else:
            yield element
    if withdrawn:
        reading.note(f"Left out, {counted(withdrawn, 'withdrawn event')}.")


def _read_events(source: InputFile, reading: Reading) -> xr.Dataset | None:
    events = []
    unlocated = 0
    for element in standing_events(source, reading):
        event = _event(element)
        if np.isnan(event.longitude) or np.isnan(event.latitude):
            unlocated += 1
        else:
            events.append(event)
    if unlocated:
        reading.note(f"Left out, {counted(unlocated, 'event')} without an origin.")
    if not events:
        return None
    longitude = np.array([event.longitude for event in events])
    latitude = np.array([event.latitude for event in events])
    check_degrees(longitude, latitude, reading)
    times = _times([event.time for event in events])
    return dataset_of(
        "earthquakes",
        longitude=longitude,
        latitude=latitude,
        depth=[event.depth / 1000 for event in events],
        magnitude=[event.magnitude for event in events],
        time=times.tz_localize(None).to_numpy(dtype="datetime64[ms]"),
    )


def _preferred(event: Any, tag: str) -> Any:
    """The origin or magnitude that the event prefers, else its first that stands, else None."""
    wanted = text_of(event, f"preferred{tag.capitalize()}ID")
    candidates = event.findall(f"{{*}}{tag}")
    for candidate in candidates:
        if candidate.get("publicID") == wanted:
            return candidate
    standing = (each for each in candidates if text_of(each, "evaluationStatus") != "rejected")
    return next(standing, None)


def _event(element: Any) -> _Event:
    origin = _preferred(element, "origin")
    return _Event(
        time=text_of(origin, "time/value"),
        longitude=number_of(origin, "longitude/value"),
        latitude=number_of(origin, "latitude/value"),
        depth=number_of(origin, "depth/value"),
        magnitude=number_of(_preferred(element, "magnitude"), "mag/value"),
    )


def _times(texts: list[str]) -> pd.DatetimeIndex:
    return pd.to_datetime(texts, format="ISO8601", utc=True, errors="coerce")


def _seconds(texts: list[str]) -> np.ndarray:
    return (_times(texts) - pd.Timestamp(0, tz="UTC")).total_seconds().to_numpy()


def _picks_of(element: Any, left_out: Counter[str]) -> Iterator[_Pick]:
    event = _event(element)
    if not np.isfinite([event.longitude, event.latitude]).all():
        return
    arrivals = {
        text_of(arrival, "pickID"): arrival for arrival in _preferred(element, "origin").findall("{*}arrival")
    }
    for pick in element.findall("{*}pick"):
        arrival = arrivals.get(pick.get("publicID"))
        if reason := _why_unused(pick, arrival, bool(arrivals)):
            left_out[reason] += 1
            continue
        bounds = number_of(pick, "time/lowerUncertainty") + number_of(pick, "time/upperUncertainty")
        yield _Pick(
            event,
            time=text_of(pick, "time/value"),
            station=_station_of(pick),
            phase=text_of(arrival, "phase") or text_of(pick, "phaseHint"),
            error=np.nan_to_num(number_of(pick, "time/uncertainty"), nan=bounds / 2),
            printed_residual=number_of(arrival, "timeResidual"),
        )


def _why_unused(pick: Any, arrival: Any, has_arrivals: bool) -> str | None:
    if text_of(pick, "evaluationStatus") == "rejected":
        return "marked as rejected"
    if has_arrivals and arrival is None:
        return "that the preferred origin does not use"
    return "of weight 0" if number_of(arrival, "timeWeight") == 0 else None


def _station_of(pick: Any) -> str:
    stream = pick.find("{*}waveformID")
    if stream is None:
        return ""
    codes = [stream.get("networkCode"), stream.get("stationCode")]
    return ".".join(filter(None, codes))


def _read_picks(source: InputFile, reading: Reading) -> xr.Dataset | None:
    left_out: Counter[str] = Counter()
    picks = [pick for element in standing_events(source, reading) for pick in _picks_of(element, left_out)]
    for reason, count in left_out.items():
        reading.note(f"Left out, {counted(count, 'pick')} {reason}.")
    if not picks:
        return None
    events = [pick.event for pick in picks]
    is_bulletin = reading.options.kind == BULLETIN
    return dataset_of(
        BULLETIN if is_bulletin else TELESEISMIC,
        magnitude=[event.magnitude for event in events] if is_bulletin else None,
        printed_residual=[pick.printed_residual for pick in picks] if is_bulletin else None,
        longitude=np.full(len(picks), np.nan),
        latitude=np.full(len(picks), np.nan),
        label=[pick.station for pick in picks],
        event=[event.time[:_NAME_LENGTH].rstrip("Z") for event in events],
        event_longitude=[event.longitude for event in events],
        event_latitude=[event.latitude for event in events],
        event_depth=_kilometres(np.array([event.depth for event in events]), reading),
        phase=[pick.phase for pick in picks],
        travel_time=_seconds([pick.time for pick in picks]) - _seconds([event.time for event in events]),
        error=[pick.error for pick in picks],
    )


def _kilometres(depths: np.ndarray, reading: Reading) -> np.ndarray:
    """QuakeML's depths are in metres, but no earthquake that is seen far away is less than 800 m deep."""
    unit = reading.options.depth_unit
    if unit is None and 0 < np.nanmax(depths, initial=0) <= DEEPEST_EVENT:
        unit = "km"
        reading.note(
            "Event depths are too small for QuakeML's metres, and were taken as km; --depth-unit "
            "overrides that."
        )
    if np.isnan(depths).any():
        reading.note(f"An event without a depth was taken to be {DEFAULT_EVENT_DEPTH:g} km deep.")
    return np.nan_to_num(depths if unit == "km" else depths / 1000, nan=DEFAULT_EVENT_DEPTH)
