"""Record sections: the traces of shots, from SEG-Y, SAC or miniSEED through ObsPy.

Along ``point`` they hold the receiver and the shot, named as in wide-angle picks, and the ``start`` of each
trace in s after its shot; ``amplitude(point, sample)`` is sampled every ``dt`` s.
"""

import struct
import warnings
from typing import Any

import numpy as np
import xarray as xr

from compute.formats import limits
from compute.formats.containers import plain_table
from compute.formats.files import xml_elements
from compute.formats.files.input_file import InputFile
from compute.formats.models.rayinvr import line_of
from compute.formats.normalise.axes import check_degrees
from compute.formats.normalise.point_dataset import dataset_of
from compute.formats.normalise.projection import to_degrees
from compute.formats.observations import miniseed, sac
from compute.formats.observations.station_lookup import look_up
from compute.formats.options import Reading

__all__: list[str] = []

KIND = "record-section"
_COLUMNS = ("longitude", "latitude", "elevation", "shot_longitude", "shot_latitude", "shot_depth", "start")


def detect_segy(source: InputFile) -> bool:
    if len(source.head) < 3840 or source.head.startswith((b"\x89HDF", b"CDF", b"II*", b"MM\x00")):
        return False
    for order in "><":
        interval, _, count, _, code = struct.unpack(f"{order}5H", source.head[3216:3226])
        size = {1: 4, 2: 4, 3: 2, 5: 4}.get(code)
        if (
            size
            and interval
            and count
            and (source.suffix in (".sgy", ".segy") or (source.size - 3600) % (240 + size * count) == 0)
        ):
            return True
    return False


def _stream(source: InputFile, format: str, reading: Reading) -> Any:
    import obspy

    limits.check_bytes(source.name, source.size, limits.TEXT_BYTES)
    with warnings.catch_warnings(action="ignore"), source.path.open("rb") as file:
        stream = obspy.read(file, format=format)
    if (
        format == "SEGY"
        and 3600 + sum(240 + len(trace) * trace.data.itemsize for trace in stream) < source.size
    ):
        raise reading.error("ends within a trace, so it is truncated; copy it again")
    return stream


def _scaled(value: float, scalar: int) -> float:
    return value * scalar if scalar > 0 else value / (-scalar or 1)


def _from_segy(source: InputFile, reading: Reading) -> list[tuple[Any, ...]]:
    rows = []
    for trace in _stream(source, "SEGY", reading):
        header = trace.stats.segy.trace_header
        names = ("group_coordinate_x", "group_coordinate_y", "source_coordinate_x", "source_coordinate_y")
        x, y = np.reshape(
            [_scaled(header[name], header.scalar_to_be_applied_to_all_coordinates) for name in names], (2, 2)
        ).T
        if header.coordinate_units in (2, 3):
            x, y = (axis / (3600 if header.coordinate_units == 2 else 1) for axis in (x, y))
        elif reading.options.crs:
            x, y = to_degrees(x, y, reading.options.crs)
        elif y.any() or header.coordinate_units == 4:
            raise reading.question(
                "has coordinates that are not in degrees or seconds of arc",
                "crs",
                "to their projection, such as EPSG:32633",
            )
        else:
            offset = header.distance_from_center_of_the_source_point_to_the_center_of_the_receiver_group
            x, y = line_of(reading).locate((x if x.any() else np.array([offset, 0])) / 1000)
        heights = (
            header.receiver_group_elevation,
            header.source_depth_below_surface - header.surface_elevation_at_source,
        )
        elevation, depth = (
            _scaled(height, header.scalar_to_be_applied_to_all_elevations_and_depths) / 1000
            for height in heights
        )
        rows.append((trace, x[0], y[0], elevation, x[1], y[1], depth, header.delay_recording_time / 1000))
    reading.note("Times were taken as not reduced, starting at each trace's recording delay.")
    return rows


def _from_sac(source: InputFile, reading: Reading) -> list[tuple[Any, ...]]:
    (trace,) = _stream(source, "SAC", reading)
    header = trace.stats.sac
    if missing := [name for name in ("stlo", "stla", "evlo", "evla") if name not in header]:
        raise reading.error(
            f"has no {missing[0]} in its header; set the station's and the shot's position there"
        )
    if "o" not in header:
        reading.note("The header has no origin time, and the shot was taken to be at its reference time.")
    depth = header.get("evdp", np.nan)
    ends = (
        header.stlo,
        header.stla,
        header.get("stel", np.nan) / 1000,
        header.evlo,
        header.evla,
        depth / (1000 if abs(depth) > 12 else 1),
    )
    return [(trace, *ends, header.b - header.get("o", 0))]


def _from_miniseed(
    sources: list[InputFile], others: list[InputFile], reading: Reading
) -> list[tuple[Any, ...]]:
    from obspy import UTCDateTime

    options = reading.options
    if options.origin is None:
        raise reading.question(
            "is miniSEED, which does not say where the shot was", "origin", "to its LON,LAT"
        )
    if not others:
        raise reading.error(
            "is miniSEED, which holds no positions; give it together with StationXML or a table of stations"
        )
    as_stations = Reading(
        options.model_copy(update={"kind": "stations", "origin": None}), notes=reading.notes
    )
    lists = [
        (xml_elements.read_stations if xml_elements.detect_stations(other) else plain_table.read)(
            other, as_stations.of(other.name)
        )
        for other in others
    ]
    traces = [
        trace
        for source in sources
        for trace in _stream(source, "MSEED", reading.of(source.name)).merge(fill_value=0)
    ]
    try:
        shot = (
            UTCDateTime(options.shot_time)
            if options.shot_time
            else min(trace.stats.starttime for trace in traces)
        )
    except (TypeError, ValueError):
        raise reading.question(
            "needs the time of its shot", "shot_time", "in the form 2002-07-02T21:30:00.00"
        ) from None
    if not options.shot_time:
        reading.note(f"The shot was taken to be at the first sample, {shot}; --shot-time sets it.")
    places = look_up(np.array([f"{trace.stats.network}.{trace.stats.station}" for trace in traces]), lists).T
    return [
        (trace, *place, *options.origin, np.nan, trace.stats.starttime - shot)
        for trace, place in zip(traces, places, strict=True)
    ]


def read(sources: list[InputFile], reading: Reading) -> list[xr.Dataset]:
    rows: list[tuple[Any, ...]] = []
    records: list[InputFile] = []
    others: list[InputFile] = []
    for source in sources:
        if detect_segy(source) or sac.detect(source):
            rows += (_from_segy if detect_segy(source) else _from_sac)(source, reading.of(source.name))
        else:
            (records if miniseed.detect(source) else others).append(source)
    rows += _from_miniseed(records, others, reading) if records else []
    kept = [
        row
        for row in rows
        if row[0].stats.channel[-1:] not in ("N", "E", "1", "2", "R", "T")
        and np.isfinite(row[1])
        and len(row[0]) > 1
    ]
    if not kept:
        raise reading.error(
            "holds no vertical trace at a known station; give SEG-Y, SAC or miniSEED records of a shot"
        )
    if len(kept) < len(rows):
        reading.of("").note(
            f"{len(rows) - len(kept):,} traces are horizontal, empty or at unlisted stations, and "
            "were left out."
        )
    traces, *columns = zip(*kept, strict=True)
    found = {name: np.array(values, dtype=float) for name, values in zip(_COLUMNS, columns, strict=True)}
    check_degrees(found["longitude"], found["latitude"], reading)
    step = min(trace.stats.delta for trace in traces)
    time = step * np.arange(round(max(trace.times()[-1] for trace in traces) / step) + 1)
    limits.check_cells(reading.file, (len(traces), len(time)))
    amplitude = np.array(
        [np.interp(time, trace.times(), trace.data, right=0) for trace in traces], dtype=np.float32
    )
    shots = np.unique(
        np.round([found["shot_longitude"], found["shot_latitude"]], 4), axis=1, return_inverse=True
    )[1]
    dataset = dataset_of(KIND, **found, shot=(shots + 1).astype(str))
    return [dataset.assign(amplitude=(("point", "sample"), np.nan_to_num(amplitude))).assign_attrs(dt=step)]
