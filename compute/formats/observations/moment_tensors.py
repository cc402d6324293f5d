"""Earthquake sources: NDK, CMTSOLUTION, QuakeML, and tables of tensors or of strike, dip and rake."""

import re
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from compute.formats.files.input_file import InputFile
from compute.formats.normalise.axes import check_degrees
from compute.formats.observations import cmtsolution, ndk, quakeml, quakeml_mechanisms
from compute.formats.observations.kinds import (
    DEEPEST_EVENT,
)
from compute.formats.options import Reading
from compute.formats.tables.column_finder import ColumnFinder
from compute.formats.tables.raw_table import Table
from compute.formats.tables.reader import read_table

if TYPE_CHECKING:
    from compute import surface

__all__: list[str] = []

KIND = "moment-tensors"
_COMPONENTS = ("mrr", "mtt", "mpp", "mrt", "mrp", "mtp")
_ANGLES = ("strike", "dip", "rake")
_POSSIBLE_MOMENTS = (1e6, 1e24)  # N m
_EXPONENTS = ("exponent", "exp", "iexp")
_DYNE_CM_EXPONENT = 7  # 10⁷ of them are 1 N m.
_OWNERS = ("", "event")


def _is_table(source: InputFile) -> bool:
    lines = source.opening.split("\n", 30)[:30]
    return any(re.search(r"\b(rake|mrr)\b", line, re.IGNORECASE) for line in lines)


def _from_table(table: Table, reading: Reading) -> list["surface.Source"]:
    from compute.surface.sources import usual_half_duration

    finder = ColumnFinder(table, reading)
    mechanisms = _mechanisms(finder)
    times = _origin_times(finder)
    names = finder.text("event", "name", "id", "label")
    found = []
    for index, (mechanism, time) in enumerate(zip(mechanisms, times, strict=True)):
        if names is not None:
            name = str(names[index])
        else:
            name = quakeml_mechanisms.name_by_time(time) if time else f"Event {index + 1}"
        half_duration = usual_half_duration(mechanism.moment)
        found.append(replace(mechanism, half_duration=half_duration, time=time, name=name))
    return found


def _mechanisms(finder: ColumnFinder) -> list["surface.Source"]:
    from compute import surface

    def needed(*keys: str) -> np.ndarray:
        return finder.number(_OWNERS, keys, needed=True)

    needed("depth")
    longitude = needed("longitude", "lon")
    latitude = needed("latitude", "lat")
    depth = finder.length(_OWNERS, ("depth",), DEEPEST_EVENT)
    places = np.column_stack([longitude, latitude, depth])
    if finder.table.find("mrr") is None:
        faults = np.column_stack([*map(needed, _ANGLES), needed("magnitude", "mw", "mag")])
        return [surface.Source.of_fault(*row) for row in np.hstack([places, faults]).tolist()]
    tensors = np.column_stack([needed(name) for name in _COMPONENTS])
    if finder.table.find(*_EXPONENTS) is not None:
        finder.reading.note("With an exponent, the moments are in dyne cm, as for GMT's meca.")
        tensors = tensors * 10.0 ** (needed(*_EXPONENTS) - _DYNE_CM_EXPONENT)[:, None]
    else:
        finder.reading.note("The moments are in N m.")
    return [
        surface.Source(x, y, z, tuple(tensor))
        for (x, y, z), tensor in zip(places.tolist(), tensors.tolist(), strict=True)
    ]


def _origin_times(finder: ColumnFinder) -> list[float]:
    """Seconds since 1970, or zeros for a table without dates."""
    columns = (finder.text("date"), finder.text("time", "origintime", "origin"))
    given = [column for column in columns if column is not None]
    if not given:
        return [0.0] * finder.count
    written = [" ".join(parts) for parts in zip(*given, strict=True)]
    times = pd.to_datetime(written, format="ISO8601", utc=True, errors="coerce")
    if times.isna().any():
        wrong = written[times.isna().argmax()]
        raise finder.reading.error(f"has the time '{wrong}'; write it as in 2010-03-24T14:11:31")
    return [time.timestamp() for time in times]


def _checked(found: list["surface.Source"], reading: Reading) -> list["surface.Source"]:
    if found:
        longitude, latitude = np.array([each.place for each in found]).T
        check_degrees(longitude, latitude, reading)
    least, most = _POSSIBLE_MOMENTS
    for each in found:
        if not least < each.moment < most:
            raise reading.error(
                f"gives {each.name} an impossible moment of {each.moment:.3g} N m; check the unit"
            )
    return found


def holds_sources(source: InputFile) -> bool:
    return quakeml.detect(source) or ndk.detect(source) or cmtsolution.detect(source) or _is_table(source)


def sources_in(source: InputFile, reading: Reading) -> list["surface.Source"]:
    reading = reading.of(source.name)
    if ndk.detect(source):
        found = ndk.sources_in(source, reading)
    elif cmtsolution.detect(source):
        found = cmtsolution.sources_in(source, reading)
    elif quakeml.detect(source):
        found = quakeml_mechanisms.sources_in(source, reading)
    else:
        found = _from_table(read_table(source, reading), reading)
    return _checked(found, reading)


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    if not (found := sources_in(source, reading)):
        raise reading.error(
            "has no moment tensor or nodal plane; request the events with their focal mechanisms"
        )
    rows = [{**each.row(), "longitude": each.longitude, "latitude": each.latitude} for each in found]
    variables = {name: ("point", np.array([row[name] for row in rows])) for name in rows[0]}
    return xr.Dataset(variables, attrs={"kind": KIND})
