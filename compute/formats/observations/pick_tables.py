"""Tables of travel-time picks, teleseismic or wide-angle, told by the names of their columns."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from compute.formats.normalise.axes import check_degrees
from compute.formats.normalise.point_dataset import dataset_of
from compute.formats.observations.kinds import (
    BULLETIN,
    DEEPEST_EVENT,
    DEEPEST_SHOT,
    DEFAULT_EVENT_DEPTH,
    TELESEISMIC,
    WIDE_ANGLE,
)
from compute.formats.options import Reading
from compute.formats.tables.column_finder import ColumnFinder, find_column
from compute.formats.tables.raw_table import Table

__all__: list[str] = []


_LONGITUDE = ("longitude", "lon", "long", "lo")
_LATITUDE = ("latitude", "lat", "la")
_EVENT = ("event", "ev", "eq", "source", "src")
_SHOT = ("shot", "source", "src")
_STATION = ("", "station", "st", "sta", "receiver", "rec")
_TIME = ("traveltime", "time", "tt", "t", "ttime")
_ERROR = ("error", "uncertainty", "sigma", "err", "std")
_WIDE_ANGLE_PHASES = {
    "pg": "Pg",
    "pmp": "PmP",
    "pm": "PmP",
    "pn": "Pn",
    "pcp": "PcP",
    "pip": "PIP",
    "plp": "PIP",
    "multiple": "multiple",
}
_RESIDUAL = ("residual", "delay", "res")
_UNOWNED = ("",)
_HIGHEST_STATION = 9  # km


def wide_angle_phase(name: str, reading: Reading) -> str:
    """The usual spelling, after the user's own names for codes. An unknown name stays as it is."""
    given = {}
    for pair in (reading.options.phases or "").split(","):
        code, _, phase = pair.strip().partition("=")
        given[code] = phase
    name = given.get(name.strip(), name).strip()
    return "PcP" if name == "PiP" else _WIDE_ANGLE_PHASES.get(name.lower(), name)


def kind_of(table: Table) -> str | None:
    if find_column(table, ("shot",), _LONGITUDE) is not None:
        return WIDE_ANGLE
    has_event = find_column(table, _EVENT, _LONGITUDE) is not None
    return TELESEISMIC if has_event and table.find("phase", "residual", "traveltime") is not None else None


def read(table: Table, reading: Reading) -> xr.Dataset:
    finder = ColumnFinder(table, reading)
    kind = reading.options.kind if reading.options.kind in (TELESEISMIC, WIDE_ANGLE) else kind_of(table)
    label = finder.text("station", "label", "sta", "receiver", "code")
    needs_places = label is None or kind == WIDE_ANGLE  # Otherwise a list of stations may come with it.
    longitude = finder.number(_STATION, _LONGITUDE, needed=needs_places)
    latitude = finder.number(_STATION, _LATITUDE, needed=needs_places)
    check_degrees(longitude, latitude, reading)
    columns: dict[str, Any] = {
        "longitude": longitude,
        "latitude": latitude,
        "elevation": finder.length(_STATION, ("elevation", "elev", "el"), _HIGHEST_STATION),
        "label": label,
        "error": finder.number(("", "time"), _ERROR),
    }
    columns |= _wide_angle(finder, reading) if kind == WIDE_ANGLE else _teleseismic(finder, reading)
    synthetic = int(np.nansum(finder.number(_UNOWNED, ("synthetic",))) > 0)
    if reading.options.kind == BULLETIN or table.find("printedresidual") is not None:
        if "travel_time" not in columns or label is None:
            raise reading.error(
                "is no bulletin without travel times and the stations' codes; add those columns"
            )
        kind = BULLETIN
        columns["magnitude"] = finder.number(_UNOWNED, ("magnitude", "mag", "mb"))
        columns["printed_residual"] = finder.number(_UNOWNED, ("printedresidual",))
    return dataset_of(str(kind), **columns).assign_attrs(synthetic=synthetic)


def _wide_angle(finder: ColumnFinder, reading: Reading) -> dict[str, Any]:
    phases = finder.text("phase")
    if phases is None:
        raise reading.error("has no column 'phase'; add one with Pg, PmP, Pn or PIP")
    columns = _sources(finder, "shot", _SHOT, DEEPEST_SHOT)
    columns["travel_time"] = finder.number(_UNOWNED, _TIME, needed=True)
    columns["phase"] = [wide_angle_phase(name, reading) for name in phases]
    return columns


def _teleseismic(finder: ColumnFinder, reading: Reading) -> dict[str, Any]:
    columns = _sources(finder, "event", _EVENT, DEEPEST_EVENT)
    if lacking := np.isnan(columns["event_depth"]).sum():
        reading.note(f"{lacking:,} picks have no event depth, and {DEFAULT_EVENT_DEPTH:g} km was taken.")
        columns["event_depth"] = np.nan_to_num(columns["event_depth"], nan=DEFAULT_EVENT_DEPTH)
    columns["phase"] = finder.text("phase")
    if columns["phase"] is None:
        reading.note("No phase is named, and P was taken.")
        columns["phase"] = np.full(finder.count, "P")
    if finder.table.find(*_RESIDUAL) is not None and reading.options.kind != BULLETIN:
        columns["residual"] = finder.number(_UNOWNED, _RESIDUAL, needed=True)
    else:
        columns["travel_time"] = finder.number(_UNOWNED, _TIME, needed=True)
    return columns


def _sources(finder: ColumnFinder, prefix: str, owners: tuple[str, ...], deepest: float) -> dict[str, Any]:
    """The name and place of each row's event or shot."""
    longitude = finder.number(owners, _LONGITUDE, needed=True)
    latitude = finder.number(owners, _LATITUDE, needed=True)
    check_degrees(longitude, latitude, finder.reading)
    given = finder.text(prefix, f"{prefix}id", f"{prefix}name", "evid", "source")
    return {
        prefix: _distinct_names(given, longitude, latitude),
        f"{prefix}_longitude": longitude,
        f"{prefix}_latitude": latitude,
        f"{prefix}_depth": finder.length(owners, ("depth", "dp", "dep"), deepest),
    }


def _distinct_names(given: np.ndarray | None, longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
    """Sources without a name, or of one name at two places, are numbered."""
    places = pd.DataFrame(
        {"name": "" if given is None else given, "x": longitude.round(4), "y": latitude.round(4)}
    )
    name = places["name"]
    number = places.groupby(["name", "x", "y"], sort=False).ngroup() + 1
    is_ambiguous = number.groupby(name).transform("nunique") > 1
    numbered = (name + " " + number.astype(str)).str.strip()
    return name.where(~is_ambiguous & (name != ""), numbered).to_numpy(dtype=str)
