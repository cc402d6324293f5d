"""Record sections: the traces of shots, from SEG-Y, SAC or miniSEED through ObsPy.

Along ``point`` they hold the receiver and the shot, named as in wide-angle picks, and the ``start`` of each
trace in s after its shot; ``amplitude(point, sample)`` is sampled every ``dt`` s.
"""

from typing import Any

import numpy as np
import xarray as xr

from compute.formats import limits
from compute.formats.files.input_file import InputFile
from compute.formats.normalise.axes import check_degrees
from compute.formats.normalise.point_dataset import dataset_of
from compute.formats.observations import miniseed, point_tables, sac, segy, stationxml
from compute.formats.observations.kinds import DEEPEST_SHOT, RECORD_SECTION
from compute.formats.observations.measurement_tables import read_measurements
from compute.formats.observations.sac_file import load_trace
from compute.formats.observations.shot_trace import ShotTrace, read_stream
from compute.formats.observations.station_lookup import look_up
from compute.formats.options import Reading
from compute.formats.tables.column_roles import assign, variables_of
from compute.formats.tables.reader import read_table

__all__: list[str] = []

_HORIZONTAL = ("N", "E", "1", "2", "R", "T")


def read(sources: list[InputFile], reading: Reading) -> list[xr.Dataset]:
    traces = _shot_traces(sources, reading)
    kept = list(filter(_is_usable, traces))
    if not kept:
        raise reading.error(
            "holds no vertical trace at a known station; give SEG-Y, SAC or miniSEED records of a shot"
        )
    if left_out := len(traces) - len(kept):
        reading.of("").note(
            f"{left_out:,} traces are horizontal, empty or at unlisted stations, and were left out."
        )
    names = [name for name in ShotTrace._fields if name != "trace"]
    columns = {name: np.array([getattr(each, name) for each in kept], dtype=float) for name in names}
    check_degrees(columns["longitude"], columns["latitude"], reading)
    amplitude, dt = _on_one_clock([each.trace for each in kept], reading)
    shot_places = np.round([columns["shot_longitude"], columns["shot_latitude"]], 4)
    _, shots = np.unique(shot_places, axis=1, return_inverse=True)
    dataset = dataset_of(RECORD_SECTION, **columns, shot=(shots + 1).astype(str))
    return [dataset.assign(amplitude=(("point", "sample"), amplitude)).assign_attrs(dt=dt)]


def _shot_traces(sources: list[InputFile], reading: Reading) -> list[ShotTrace]:
    traces = []
    records = []
    station_files = []
    for source in sources:
        if segy.detect(source):
            traces += segy.shot_traces(source, reading.of(source.name))
        elif sac.detect(source):
            traces.append(_from_sac(source, reading.of(source.name)))
        elif miniseed.detect(source):
            records.append(source)
        else:
            station_files.append(source)
    if records:
        traces += _from_miniseed(records, station_files, reading)
    return traces


def _is_usable(found: ShotTrace) -> bool:
    is_vertical = found.trace.stats.channel[-1:] not in _HORIZONTAL
    return is_vertical and bool(np.isfinite(found.longitude)) and len(found.trace) > 1


def _on_one_clock(traces: list[Any], reading: Reading) -> tuple[np.ndarray, float]:
    """The samples at the finest interval among the traces, and that interval."""
    dt = min(trace.stats.delta for trace in traces)
    longest = max(trace.times()[-1] for trace in traces)
    time = dt * np.arange(round(longest / dt) + 1)
    limits.check_cells(reading.file, (len(traces), len(time)))
    samples = [np.interp(time, trace.times(), trace.data, right=0) for trace in traces]
    return np.nan_to_num(np.array(samples, dtype=np.float32)), dt


def _from_sac(source: InputFile, reading: Reading) -> ShotTrace:
    trace = load_trace(source, reading)
    header = trace.stats.sac
    for name in ("stlo", "stla", "evlo", "evla"):
        if name not in header:
            raise reading.error(
                f"has no {name} in its header; set the station's and the shot's position there"
            )
    if "o" not in header:
        reading.note("The header has no origin time, and the shot was taken to be at its reference time.")
    depth = header.get("evdp", np.nan)
    return ShotTrace(
        trace,
        longitude=header.stlo,
        latitude=header.stla,
        elevation=header.get("stel", np.nan) / 1000,
        shot_longitude=header.evlo,
        shot_latitude=header.evla,
        shot_depth=depth / 1000 if abs(depth) > DEEPEST_SHOT else depth,
        start=header.b - header.get("o", 0),
    )


def _from_miniseed(
    records: list[InputFile], station_files: list[InputFile], reading: Reading
) -> list[ShotTrace]:
    if reading.options.origin is None:
        raise reading.question(
            "is miniSEED, which does not say where the shot was", "origin", "to its LON,LAT"
        )
    if not station_files:
        raise reading.error(
            "is miniSEED, which holds no positions; give it together with StationXML or a table of stations"
        )
    lists = [_station_list(source, reading) for source in station_files]
    traces = [trace for source in records for trace in read_stream(source, "MSEED").merge(fill_value=0)]
    fired = _shot_time(traces, reading)
    places = look_up(np.array([miniseed.station_of(trace) for trace in traces]), lists).T
    shot_longitude, shot_latitude = reading.options.origin
    return [
        ShotTrace(
            trace,
            longitude,
            latitude,
            elevation,
            shot_longitude,
            shot_latitude,
            shot_depth=np.nan,
            start=trace.stats.starttime - fired,
        )
        for trace, (longitude, latitude, elevation) in zip(traces, places, strict=True)
    ]


def _station_list(source: InputFile, reading: Reading) -> xr.Dataset:
    # The origin is the shot's place, and not that of a local grid.
    options = reading.with_options(kind="stations", origin=None).options
    reading = Reading(options, file=source.name, notes=reading.notes)
    if stationxml.detect(source):
        return stationxml.read(source, reading)
    table = read_table(source, reading)
    if (picks := read_measurements(table, reading)) is not None:
        return picks
    return point_tables.observations(assign(variables_of(table), table, reading), "stations", reading)


def _shot_time(traces: list[Any], reading: Reading) -> Any:
    from obspy import UTCDateTime

    given = reading.options.shot_time
    try:
        fired = UTCDateTime(given) if given else min(trace.stats.starttime for trace in traces)
    except (TypeError, ValueError):
        raise reading.question(
            "needs the time of its shot", "shot_time", "in the form 2002-07-02T21:30:00.00"
        ) from None
    if not given:
        reading.note(f"The shot was taken to be at the first sample, {fired}; --shot-time sets it.")
    return fired
