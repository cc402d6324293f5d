"""SAC files: earthquake records, or receiver functions in the dialect of any program that writes them."""

import math
import re
from typing import Any

import xarray as xr

from compute.formats.files.input_file import InputFile
from compute.formats.observations.orientation import UNKNOWN_AXIS, USUAL_AXES, Axis
from compute.formats.observations.sac_file import SYNTHETIC_MARK, UNSET, SacFile, UnreadableError, load
from compute.formats.options import Reading

__all__: list[str] = []

_HEADER_BYTES = 632
_VERSION_BYTES = slice(304, 308)
_EVEN_SAMPLING_BYTES = slice(420, 424)
_MOST_NAMED = 5  # files that are left out
_SPELLED_OUT = {"EAST": "E", "NORTH": "N", "UP": "Z", "VERT": "Z", "VERTICAL": "Z"}


def detect(source: InputFile) -> bool:
    head = source.head
    if len(head) < _HEADER_BYTES:
        return False
    return any(
        int.from_bytes(head[_VERSION_BYTES], order) in (6, 7)
        and int.from_bytes(head[_EVEN_SAMPLING_BYTES], order, signed=True) in (0, 1, UNSET)
        for order in ("little", "big")
    )


def read(sources: list[InputFile], reading: Reading) -> list[xr.Dataset]:
    """The receiver functions and the records among the files, as one dataset each."""
    from compute.converted import seismograms
    from compute.formats.observations import receiver_functions, sac_dialects

    found = []
    channels = []
    faults = []
    synthetic = False
    for source in sources:
        own = reading.of(source.name)
        try:
            file = load(source)
            if dialect := sac_dialects.recognise(file, own):
                found.append(sac_dialects.interpret(file, dialect, own))
            else:
                channels.append(_channel(file, own))
            synthetic |= file.text("kuser2") == SYNTHETIC_MARK
        except UnreadableError as fault:
            faults.append(own.error(f"cannot be used, because {fault}; check the file"))
            if len(faults) <= _MOST_NAMED:
                reading.of("").note(f"{source.name} was left out, because {fault}.")
            else:
                reading.of("").note("More files were left out.")
    if not (found or channels):
        raise faults[0]
    items = []
    if found:
        items.append(receiver_functions.collect(found, reading))
    if channels:
        items.append(seismograms.pack(channels))
    return [item.dataset.assign_attrs(synthetic=int(synthetic)) for item in items]


def _channel(file: SacFile, reading: Reading) -> Any:
    from compute.converted.seismograms import Channel

    code = file.text("kcmpnm").upper()
    if not code:  # as in NAME.z, or NAME.BHZ.sac
        name = re.sub(r"(?i)\.sac$", "", file.source.name)
        code = re.split(r"[._]", name)[-1].upper()
    code = _SPELLED_OUT.get(code, code)
    component = code[-1:]
    geometry = file.geometry(reading)
    axis = _axis(file, component, geometry["back_azimuth"], reading)
    return Channel(
        station=file.station,
        sensor=f"{file.text('khole')}.{code[:-1]}",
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


def _axis(file: SacFile, component: str, back_azimuth: float, reading: Reading) -> Axis:
    """By the header, or else by the component's name."""
    radial = back_azimuth + 180
    named_axes = USUAL_AXES | {"R": Axis(radial, 0.0), "T": Axis(radial + 90, 0.0)}
    usual = named_axes.get(component, UNKNOWN_AXIS)
    azimuth = file.number("cmpaz")
    dip = file.number("cmpinc") - 90
    if component in USUAL_AXES and abs(abs(dip) - abs(usual.dip)) > 45:
        reading.note("cmpinc contradicts the channels' names, which were trusted instead.")
        azimuth, dip = UNKNOWN_AXIS
    if math.isnan(dip):
        dip = 0.0 if component in ("1", "2") else usual.dip
    if math.isnan(azimuth):
        azimuth = 0.0 if abs(dip) == 90 else usual.azimuth
    return Axis(azimuth, dip)
