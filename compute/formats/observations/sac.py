"""SAC files: earthquake records, or receiver functions in the dialect of any program that writes them."""

import math
import re
from collections import defaultdict
from dataclasses import replace
from typing import Any

import xarray as xr

from compute.formats.files.input_file import InputFile
from compute.formats.observations.orientation import UNKNOWN_AXIS, USUAL_AXES, Axis
from compute.formats.observations.sac_file import (
    HEADER_BYTES,
    SYNTHETIC_MARK,
    UNSET,
    SacFile,
    UnreadableError,
    is_text,
    load,
)
from compute.formats.observations.station_heights import metres_per_unit
from compute.formats.options import Reading

__all__: list[str] = []

_VERSION_BYTES = slice(304, 308)
_EVEN_SAMPLING_BYTES = slice(420, 424)
_SPELLED_OUT = {
    "EAST": "E",
    "NORTH": "N",
    "UP": "Z",
    "VERT": "Z",
    "VERTICAL": "Z",
    "RADIAL": "R",
    "TRANSVERSE": "T",
    "TANGENTIAL": "T",
}
_HORIZONTAL = ("N", "E", "1", "2", "R", "T")


def detect(source: InputFile) -> bool:
    head = source.head
    if len(head) < HEADER_BYTES:
        return False
    return is_text(source) or any(
        int.from_bytes(head[_VERSION_BYTES], order) in (6, 7)
        and int.from_bytes(head[_EVEN_SAMPLING_BYTES], order, signed=True) in (0, 1, UNSET)
        for order in ("little", "big")
    )


def read(sources: list[InputFile], reading: Reading) -> list[xr.Dataset]:
    """The receiver functions and the records among the files, as one dataset each."""
    from compute.converted import seismograms
    from compute.formats.observations import receiver_functions, sac_dialects

    faults: dict[str, list[InputFile]] = defaultdict(list)
    files = []
    for source in sources:
        try:
            files.append(load(source))
        except UnreadableError as fault:
            faults[str(fault)].append(source)
    dialects = sac_dialects.recognise(files, reading)
    seed_sensors = _sensors_with_dips([file for file, name in zip(files, dialects, strict=True) if not name])
    found = []
    channels = []
    for file, dialect in zip(files, dialects, strict=True):
        own = reading.of(file.source.name)
        try:
            if dialect:
                found.append(sac_dialects.interpret(file, dialect, own))
            else:
                channels.append(_channel(file, seed_sensors.get(_sensor(file)), own))
        except UnreadableError as fault:
            faults[str(fault)].append(file.source)
    for reason, left_out in faults.items():
        if not (found or channels):
            raise reading.of(left_out[0].name).error(f"cannot be used, because {reason}; check the file")
        first, *others = [source.name for source in left_out]
        reading.of("").note_left_out("file", [f"{first} (because {reason})", *others])
    items = []
    if found:
        items.append(receiver_functions.collect(found, reading))
    if channels:
        if (factor := metres_per_unit(channels, reading)) != 1:
            channels = [replace(channel, elevation=channel.elevation * factor) for channel in channels]
        items.append(seismograms.pack(channels))
    synthetic = any(file.text("kuser2") == SYNTHETIC_MARK for file in files)
    return [item.dataset.assign_attrs(synthetic=int(synthetic)) for item in items]


def _code(file: SacFile) -> str:
    code = file.text("kcmpnm").upper()
    if not code:  # as in NAME.z, or NAME.BHZ.sac
        name = re.sub(r"(?i)\.sac$", "", file.source.name)
        code = re.split(r"[._]", name)[-1].upper()
    return _SPELLED_OUT.get(code, code)


def _sensor(file: SacFile) -> tuple[str, str]:
    return file.station, f"{file.text('khole')}.{_code(file)[:-1]}"


def _sensors_with_dips(files: list[SacFile]) -> dict[tuple[str, str], bool]:
    """Those whose horizontals have a cmpinc of 0, which is SEED's dip, and whether their cmpaz is of use.

    Headers that were filled with zeros give both horizontals the same azimuth.
    """
    azimuths: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    for file in files:
        if (component := _code(file)[-1:]) in _HORIZONTAL and file.number("cmpinc") == 0:
            azimuths[_sensor(file)][component] = file.number("cmpaz")
    return {sensor: len(set(own.values())) == len(own) for sensor, own in azimuths.items()}


def _channel(file: SacFile, has_azimuths: bool | None, reading: Reading) -> Any:
    from compute.converted.seismograms import Channel

    component = _code(file)[-1:]
    station, sensor = _sensor(file)
    geometry = file.geometry(reading)
    axis = _axis(file, component, geometry["back_azimuth"], has_azimuths, reading)
    return Channel(
        station=station,
        sensor=sensor,
        component=component,
        samples=file.samples,
        start=file.moment("b"),
        dt=file.dt,
        azimuth=axis.azimuth,
        dip=axis.dip,
        origin=file.moment("o"),
        onset=file.moment("a"),
        **geometry,
    )


def _axis(
    file: SacFile, component: str, back_azimuth: float, has_azimuths: bool | None, reading: Reading
) -> Axis:
    """By the header, or else by the component's name. `has_azimuths` is None unless the sensor has dips."""
    radial = back_azimuth + 180
    named_axes = USUAL_AXES | {"R": Axis(radial, 0.0), "T": Axis(radial + 90, 0.0)}
    usual = named_axes.get(component, UNKNOWN_AXIS)
    azimuth = file.number("cmpaz")
    inclination = file.number("cmpinc")
    dip = inclination - 90
    is_dip = abs(inclination) == 90 if component == "Z" else inclination == 0
    if is_dip and (has_azimuths or inclination == -90):
        reading.note("cmpinc holds SEED's dip from the horizontal, and was read so.")
        dip = inclination
    elif (is_dip and has_azimuths is False) or (
        component in USUAL_AXES and abs(abs(dip) - abs(usual.dip)) > 45
    ):
        reading.note("cmpinc contradicts the channels' names, which were trusted instead.")
        azimuth, dip = UNKNOWN_AXIS
    if math.isnan(dip):
        dip = 0.0 if component in ("1", "2") else usual.dip
    if math.isnan(azimuth):
        azimuth = 0.0 if abs(dip) == 90 else usual.azimuth
    return Axis(azimuth, dip)
