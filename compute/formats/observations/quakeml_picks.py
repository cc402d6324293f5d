"""The picks in QuakeML, which names stations and leaves their positions to a list."""

import numpy as np
import pandas as pd
import xarray as xr

from compute.formats.files import xml_elements
from compute.formats.files.input_file import InputFile
from compute.formats.normalise.point_dataset import dataset_of
from compute.formats.observations.isc import BULLETIN
from compute.formats.observations.pick_tables import TELESEISMIC
from compute.formats.options import Reading

__all__: list[str] = []


def _seconds(texts: list[str]) -> np.ndarray:
    moments = pd.to_datetime(texts, format="ISO8601", utc=True, errors="coerce")
    return (moments - pd.Timestamp(0, tz="UTC")).total_seconds().to_numpy()


def read_picks(source: InputFile, reading: Reading) -> xr.Dataset | None:
    rows = []
    text = xml_elements.text_of
    number = xml_elements.number_of
    for event in xml_elements.elements(source, "event", reading):
        origin = xml_elements.preferred(event, "origin")
        place = [number(origin, f"{tag}/value") for tag in ("longitude", "latitude", "depth")]
        arrivals = [] if origin is None else origin.findall("{*}arrival")
        named = {text(arrival, "pickID"): text(arrival, "phase") for arrival in arrivals}
        printed = {text(arrival, "pickID"): number(arrival, "timeResidual") for arrival in arrivals}
        magnitude = number(xml_elements.preferred(event, "magnitude"), "mag/value")
        for pick in event.findall("{*}pick") if np.isfinite(place[:2]).all() else ():
            stream = pick.find("{*}waveformID")
            codes = (
                [stream.get(key, "") for key in ("networkCode", "stationCode")] if stream is not None else []
            )
            bounds = (number(pick, "time/lowerUncertainty") + number(pick, "time/upperUncertainty")) / 2
            error = np.nan_to_num(number(pick, "time/uncertainty"), nan=bounds)
            phase = named.get(pick.get("publicID")) or text(pick, "phaseHint")
            if text(pick, "evaluationStatus") != "rejected":
                rows.append(
                    (
                        text(origin, "time/value"),
                        text(pick, "time/value"),
                        ".".join(filter(None, codes)),
                        phase,
                        error,
                        *place,
                        magnitude,
                        printed.get(pick.get("publicID"), np.nan),
                    )
                )
    if not rows:
        return None
    origins, times, label, phases, errors, longitude, latitude, depth, magnitudes, residuals = map(
        list, zip(*rows, strict=True)
    )
    # QuakeML's depths are in metres, but no earthquake that is seen far away is less than 800 m deep.
    unit = reading.options.depth_unit or ("km" if 0 < np.nanmax(depth, initial=0) <= 800 else "m")
    if unit == "km" and not reading.options.depth_unit:
        reading.note(
            "Event depths are too small for QuakeML's metres, and were taken as km; --depth-unit "
            "overrides that."
        )
    if np.isnan(depth).any():
        reading.note("An event without a depth was taken to be 10 km deep.")
    is_bulletin = reading.options.kind == BULLETIN
    return dataset_of(
        BULLETIN if is_bulletin else TELESEISMIC,
        magnitude=magnitudes if is_bulletin else None,
        printed_residual=residuals if is_bulletin else None,
        longitude=np.full(len(rows), np.nan),
        latitude=np.full(len(rows), np.nan),
        label=label,
        event=[origin[:22].rstrip("Z") for origin in origins],
        event_longitude=longitude,
        event_latitude=latitude,
        event_depth=np.nan_to_num(np.array(depth) / (1000 if unit == "m" else 1), nan=10),
        phase=phases,
        travel_time=_seconds(times) - _seconds(origins),
        error=errors,
    )


def read(sources: list[InputFile], reading: Reading) -> list[xr.Dataset]:
    """The events, and their picks if those may be wanted."""
    wants_picks = reading.options.kind in (TELESEISMIC, BULLETIN) or not (
        reading.alone or reading.options.kind
    )
    found = [xml_elements.read_events(source, reading.of(source.name)) for source in sources]
    picks = [read_picks(source, reading.of(source.name)) for source in sources] if wants_picks else []
    return found + [dataset for dataset in picks if dataset is not None]
