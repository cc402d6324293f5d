"""The traces of shots in SEG-Y, through ObsPy."""

import struct
from typing import Any

import numpy as np

from compute.formats.files.input_file import InputFile
from compute.formats.normalise.projection import to_degrees
from compute.formats.normalise.ribbon import line_of
from compute.formats.observations.shot_trace import ShotTrace, read_stream
from compute.formats.options import Reading

__all__: list[str] = []

_FILE_HEADER_BYTES = 3600
_TRACE_HEADER_BYTES = 240
_SAMPLING_BYTES = slice(3216, 3226)
_SAMPLE_BYTES = {1: 4, 2: 4, 3: 2, 5: 4}  # by the code of the samples' format
_OTHER_SIGNATURES = (b"\x89HDF", b"CDF", b"II*", b"MM\x00")
_PER_DEGREE = {2: 3600, 3: 1}  # by the code of the coordinates' unit
_DEGREES_MINUTES_SECONDS = 4


def detect(source: InputFile) -> bool:
    if len(source.head) < _FILE_HEADER_BYTES + _TRACE_HEADER_BYTES or source.head.startswith(
        _OTHER_SIGNATURES
    ):
        return False
    for order in "><":
        interval, _, count, _, code = struct.unpack(f"{order}5H", source.head[_SAMPLING_BYTES])
        if not (interval and count and code in _SAMPLE_BYTES):
            continue
        trace_bytes = _TRACE_HEADER_BYTES + count * _SAMPLE_BYTES[code]
        holds_whole_traces = (source.size - _FILE_HEADER_BYTES) % trace_bytes == 0
        if holds_whole_traces or source.suffix in (".sgy", ".segy"):
            return True
    return False


def shot_traces(source: InputFile, reading: Reading) -> list[ShotTrace]:
    stream = read_stream(source, "SEGY")
    trace_bytes = sum(_TRACE_HEADER_BYTES + len(trace) * trace.data.itemsize for trace in stream)
    if _FILE_HEADER_BYTES + trace_bytes < source.size:
        raise reading.error("ends within a trace, so it is truncated; copy it again")
    traces = [_placed(trace, reading) for trace in stream]
    reading.note("Times were taken as not reduced, starting at each trace's recording delay.")
    return traces


def _placed(trace: Any, reading: Reading) -> ShotTrace:
    header = trace.stats.segy.trace_header
    (longitude, shot_longitude), (latitude, shot_latitude) = _degrees(header, reading)
    scalar = header.scalar_to_be_applied_to_all_elevations_and_depths
    shot_depth = header.source_depth_below_surface - header.surface_elevation_at_source
    return ShotTrace(
        trace,
        longitude=longitude,
        latitude=latitude,
        elevation=_scaled(header.receiver_group_elevation, scalar) / 1000,
        shot_longitude=shot_longitude,
        shot_latitude=shot_latitude,
        shot_depth=_scaled(shot_depth, scalar) / 1000,
        start=header.delay_recording_time / 1000,
    )


def _degrees(header: Any, reading: Reading) -> tuple[np.ndarray, np.ndarray]:
    """The longitudes of the receiver and the shot, and their latitudes."""
    scalar = header.scalar_to_be_applied_to_all_coordinates
    x = np.array([_scaled(header[f"{end}_coordinate_x"], scalar) for end in ("group", "source")])
    y = np.array([_scaled(header[f"{end}_coordinate_y"], scalar) for end in ("group", "source")])
    if per_degree := _PER_DEGREE.get(header.coordinate_units):
        return x / per_degree, y / per_degree
    if reading.options.crs:
        return to_degrees(x, y, reading.options.crs)
    if y.any() or header.coordinate_units == _DEGREES_MINUTES_SECONDS:
        raise reading.question(
            "has coordinates that are not in degrees or seconds of arc",
            "crs",
            "to their projection, such as EPSG:32633",
        )
    if not x.any():
        offset = header.distance_from_center_of_the_source_point_to_the_center_of_the_receiver_group
        x = np.array([offset, 0])
    return line_of(reading).locate(x / 1000)


def _scaled(value: float, scalar: int) -> float:
    return value * scalar if scalar > 0 else value / (-scalar or 1)
