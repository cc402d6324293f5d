"""Earthquake sources: Global CMT's NDK, QuakeML, and tables of tensors or of strike, dip and rake."""

import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from compute.formats.files import xml_elements
from compute.formats.files.fortran import Lines
from compute.formats.files.input_file import InputFile
from compute.formats.normalise.axes import check_degrees
from compute.formats.observations.pick_tables import Cells
from compute.formats.options import Reading
from compute.formats.tables.reader import Table, read_table

if TYPE_CHECKING:
    from compute import surface

__all__: list[str] = []

KIND = "moment-tensors"
_COMPONENTS = ("mrr", "mtt", "mpp", "mrt", "mrp", "mtp")
_ANGLES = ("strike", "dip", "rake")
_DECIMAL = r"-?\d*\.\d+"


def detect_ndk(source: InputFile) -> bool:
    return any(line.startswith("CENTROID:") for line in source.first_lines[2:3])


def detect_table(source: InputFile) -> bool:
    return any(
        re.search(r"\b(rake|mrr)\b", line, re.IGNORECASE) for line in source.opening.split("\n", 30)[:30]
    )


def _stamp(time: float) -> str:
    return datetime.fromtimestamp(time, UTC).strftime("%Y-%m-%d %H:%M:%S")


def _from_ndk(source: InputFile, reading: Reading) -> list["surface.Source"]:
    from compute import surface

    lines = Lines(source, reading)
    found = []
    while lines:
        clock = re.search(r"(\d{4})/(\d\d)/(\d\d)\s+(\d\d):(\d\d):([\d.]+)", lines.text("an event"))
        if not clock:
            raise lines.fault("a date and a time")
        year, month, day, hour, minute = map(int, clock.groups()[:5])
        reported = datetime(year, month, day, hour, minute, tzinfo=UTC) + timedelta(seconds=float(clock[6]))
        shape = re.fullmatch(r"(\S+).*(TRI|BOX)HD:\s*([\d.]+)", lines.text("a half duration").strip())
        if not shape:
            raise lines.fault("the event's name and its half duration")
        centroid = [float(word) for word in re.findall(_DECIMAL, lines.text("the centroid"))]
        if len(centroid) != 8:
            raise lines.fault("the centroid's time, latitude, longitude and depth, each with its error")
        exponent = (line := lines.text("the tensor").strip())[:2]
        rest = line[2:]
        moments = re.findall(r"-?\d*\.\d{3}", rest)
        if len(moments) != 12 or not exponent.isdecimal():
            raise lines.fault("an exponent and six moments, each with its error")
        lines.text("the principal axes")
        tensor = tuple(float(word) * 10.0 ** (int(exponent) - 7) for word in moments[::2])  # from dyne cm
        shift, latitude, longitude, depth = centroid[::2]
        # A boxcar spreads as much as a triangle that is √2 times as long.
        half = float(shape[3]) * (2**0.5 if shape[2] == "BOX" else 1)
        found.append(
            surface.Source(longitude, latitude, depth, tensor, half, reported.timestamp() + shift, shape[1])
        )
    return found


def _from_event(event: Any, reading: Reading) -> "surface.Source | None":
    from compute.surface import sources

    wanted = xml_elements.text_of(event, "preferredFocalMechanismID")
    for mechanism in sorted(
        event.findall("{*}focalMechanism"), key=lambda each: each.get("publicID") != wanted
    ):
        derived = xml_elements.text_of(mechanism, "momentTensor/derivedOriginID")
        origins = [each for each in event.findall("{*}origin") if each.get("publicID") == derived]
        origin = origins[0] if origins else xml_elements.preferred(event, "origin")
        longitude, latitude, metres = (
            xml_elements.number_of(origin, f"{tag}/value") for tag in ("longitude", "latitude", "depth")
        )
        if np.isnan(longitude + latitude + metres):
            continue
        time = pd.to_datetime(xml_elements.text_of(origin, "time/value"), utc=True).timestamp()
        tensor = tuple(
            xml_elements.number_of(mechanism, f"momentTensor/tensor/{name.capitalize()}/value")
            for name in _COMPONENTS
        )
        strike, dip, rake = (
            xml_elements.number_of(mechanism, f"nodalPlanes/nodalPlane1/{name}/value") for name in _ANGLES
        )
        magnitude = xml_elements.number_of(xml_elements.preferred(event, "magnitude"), "mag/value")
        if np.isfinite(tensor).all():
            found = sources.Source(longitude, latitude, metres / 1000, tensor)
        elif np.isfinite(strike + dip + rake + magnitude):
            reading.note("An event without a tensor is the double couple of its first nodal plane.")
            found = sources.Source.of_fault(longitude, latitude, metres / 1000, strike, dip, rake, magnitude)
        else:
            continue
        duration = xml_elements.number_of(mechanism, "momentTensor/sourceTimeFunction/duration")
        half = duration / 2 if duration >= 0 else sources.usual_half_duration(found.moment)
        return replace(found, half_duration=half, time=time, name=_stamp(time))
    reading.note("Events without a focal mechanism were left out.")
    return None


def _from_table(table: Table, reading: Reading) -> list["surface.Source"]:
    from compute.surface import sources

    cells = Cells(table, reading)

    def needed(*keys: str) -> np.ndarray:
        return cells.number(("", "event"), keys, needed=True)

    needed("depth")
    places = np.column_stack(
        [needed("longitude", "lon"), needed("latitude", "lat"), cells.length(("", "event"), ("depth",), 800)]
    )
    if table.find("mrr") is None:
        faults = np.column_stack([*map(needed, _ANGLES), needed("magnitude", "mw", "mag")])
        found = [sources.Source.of_fault(*row) for row in np.hstack([places, faults]).tolist()]
    else:
        tensors = np.column_stack([needed(name) for name in _COMPONENTS])
        if table.find("exponent", "exp", "iexp") is not None:
            reading.note("With an exponent, the moments are in dyne cm, as for GMT's meca.")
            tensors = tensors * 10.0 ** (needed("exponent", "exp", "iexp") - 7)[:, None]
        else:
            reading.note("The moments are in N m.")
        found = [
            sources.Source(x, y, z, tuple(tensor))
            for (x, y, z), tensor in zip(places.tolist(), tensors.tolist(), strict=True)
        ]
    texts = [
        text
        for keys in (("date",), ("time", "origintime", "origin"))
        if (text := cells.text(*keys)) is not None
    ]
    written = [" ".join(parts) for parts in zip(*texts, strict=True)]
    times = pd.to_datetime(written, format="ISO8601", utc=True, errors="coerce")
    if times.isna().any():
        raise reading.error(
            f"has the time '{written[times.isna().argmax()]}'; write it as in 2010-03-24T14:11:31"
        )
    seconds = [time.timestamp() for time in times] or [0.0] * len(found)
    names = cells.text("event", "name", "id", "label")
    labels = (
        names
        if names is not None
        else [_stamp(time) if time else f"Event {n}" for n, time in enumerate(seconds, 1)]
    )
    return [
        replace(each, half_duration=sources.usual_half_duration(each.moment), time=time, name=str(label))
        for each, time, label in zip(found, seconds, labels, strict=True)
    ]


def _checked(found: list["surface.Source"], reading: Reading) -> list["surface.Source"]:
    if found:
        longitude, latitude = np.array([each.place for each in found]).T
        check_degrees(longitude, latitude, reading)
    for each in found:
        if not 1e6 < each.moment < 1e24:
            raise reading.error(
                f"gives {each.name} an impossible moment of {each.moment:.3g} N m; check the unit"
            )
    return found


def sources_in(source: InputFile, reading: Reading) -> list["surface.Source"]:
    own = reading.of(source.name)
    if detect_ndk(source):
        return _checked(_from_ndk(source, own), own)
    if xml_elements.detect_events(source):
        return _checked(
            [
                found
                for event in xml_elements.elements(source, "event", own)
                if (found := _from_event(event, own))
            ],
            own,
        )
    return _checked(_from_table(read_table(source, own), own), own)


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    if not (found := sources_in(source, reading)):
        raise reading.error(
            "has no moment tensor or nodal plane; request the events with their focal mechanisms"
        )
    rows = [{**each.row(), "longitude": each.longitude, "latitude": each.latitude} for each in found]
    return xr.Dataset(
        {name: ("point", np.array([row[name] for row in rows])) for name in rows[0]}, attrs={"kind": KIND}
    )
