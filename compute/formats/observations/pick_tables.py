"""Tables of travel-time picks, teleseismic or wide-angle, told by the names of their columns."""

import re
import unicodedata
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from compute.formats.normalise import names
from compute.formats.normalise.axes import check_degrees
from compute.formats.normalise.point_dataset import dataset_of
from compute.formats.observations.isc import BULLETIN
from compute.formats.options import Reading
from compute.formats.tables.reader import Table

__all__: list[str] = []

TELESEISMIC = "teleseismic-picks"
WIDE_ANGLE = "wide-angle-picks"

_LONGITUDE = ("longitude", "lon", "long", "lo")
_LATITUDE = ("latitude", "lat", "la")
_EVENT = ("event", "ev", "eq", "source", "src")
_SHOT = ("shot", "source", "src")
_STATION = ("", "station", "st", "sta", "receiver", "rec")
_TIME = ("traveltime", "time", "tt", "t", "ttime")
_ERROR = ("error", "uncertainty", "sigma", "err", "std")
_MILLISECONDS = re.compile(r"(?i)[\W_](ms|msec|milliseconds?)\W*$")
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


def wide_angle_phase(name: str, reading: Reading) -> str:
    """The usual spelling, after the user's own names for codes. An unknown name stays as it is."""
    given = dict(pair.strip().partition("=")[::2] for pair in (reading.options.phases or "").split(","))
    name = given.get(name.strip(), name).strip()
    return "PcP" if name == "PiP" else _WIDE_ANGLE_PHASES.get(name.lower(), name)


def _find(table: Table, owners: tuple[str, ...], keys: tuple[str, ...]) -> int | None:
    return table.find(*(owner + key for owner in owners for key in keys))


def kind_of(table: Table) -> str | None:
    if _find(table, ("shot",), _LONGITUDE) is not None:
        return WIDE_ANGLE
    has_event = _find(table, _EVENT, _LONGITUDE) is not None
    return TELESEISMIC if has_event and table.find("phase", "residual", "traveltime") is not None else None


class Cells:
    """A table's columns by their possible names, in km and s."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self.table = table
        self.reading = reading
        self.count = len(table.columns[0])

    def number(self, owners: tuple[str, ...], keys: tuple[str, ...], *, needed: bool = False) -> np.ndarray:
        index = _find(self.table, owners, keys)
        if index is None:
            if needed:
                raise self.reading.error(
                    f"has no column '{f'{owners[0]} {keys[0]}'.strip()}'; add it, or rename yours"
                )
            return np.full(self.count, np.nan)
        values = self.table.columns[index]
        name = self.table.names[index]
        if not self.table.is_numeric(index):
            texts = pd.Series(values, dtype=str).str.strip()  # A column called "time" comes as text.
            plain = texts.str.replace(",", ".").str.replace(r"(?<=\d) ?s$", "", regex=True)
            values = pd.to_numeric(plain, errors="coerce").to_numpy(dtype=float)
            if (wrong := np.isnan(values) & (texts != "")).any():
                raise self.reading.error(
                    f"has '{texts[wrong].iloc[0]}' in the column '{name}'; give numbers there"
                )
        if needed and np.isnan(values).any():
            raise self.reading.error(
                f"has no '{name}' in data row {np.isnan(values).argmax() + 1}; fill it in, or remove the row"
            )
        return values / 1000 if _MILLISECONDS.search(unicodedata.normalize("NFKC", name)) else values

    def length(self, owners: tuple[str, ...], keys: tuple[str, ...], most_km: float) -> np.ndarray:
        """Without a unit, values past ``most_km`` show a column to be in metres."""
        values = self.number(owners, keys)
        index = _find(self.table, owners, keys)
        if index is None:
            return values
        name = self.table.names[index]
        unit = names.parse(name).unit or (self.reading.options.depth_unit if "depth" in keys else None)
        if unit is None:
            unit = "m" if np.nanmax(np.abs(values), initial=0) > most_km else "km"
            self.reading.note(f"'{name}' has no unit, and by its size is in {unit}.")
        return values / 1000 if unit == "m" else values

    def text(self, *keys: str) -> np.ndarray | None:
        index = self.table.find(*keys)
        if index is None:
            return None
        values = self.table.columns[index]
        if not self.table.is_numeric(index):
            return values.astype(str)
        if np.isnan(values).all():
            return None
        return np.array(["" if np.isnan(value) else f"{value:.15g}" for value in values])

    def sources(self, prefix: str, owners: tuple[str, ...], most_km: float) -> dict[str, np.ndarray]:
        """The event's or shot's place and name. Sources of one name at two places are told apart."""
        longitude, latitude = (self.number(owners, keys, needed=True) for keys in (_LONGITUDE, _LATITUDE))
        check_degrees(longitude, latitude, self.reading)
        given = self.text(prefix, f"{prefix}id", f"{prefix}name", "evid", "source")
        places = pd.DataFrame(
            {"name": "" if given is None else given, "x": longitude.round(4), "y": latitude.round(4)}
        )
        number = places.groupby(["name", "x", "y"], sort=False).ngroup()
        is_ambiguous = number.groupby(places["name"]).transform("nunique") > 1
        named = places["name"].where(
            ~is_ambiguous & (places["name"] != ""),
            (places["name"] + " " + (number + 1).astype(str)).str.strip(),
        )
        depth = self.length(owners, ("depth", "dp", "dep"), most_km)
        return {
            prefix: named.to_numpy(dtype=str),
            f"{prefix}_longitude": longitude,
            f"{prefix}_latitude": latitude,
            f"{prefix}_depth": depth,
        }


def read(table: Table, reading: Reading) -> xr.Dataset:
    cells = Cells(table, reading)
    kind = kind_of(table)
    label = cells.text("station", "label", "sta", "receiver", "code")
    phase = cells.text("phase")
    is_placed = label is None or kind == WIDE_ANGLE  # Otherwise a list of stations may come with it.
    longitude, latitude = (cells.number(_STATION, keys, needed=is_placed) for keys in (_LONGITUDE, _LATITUDE))
    check_degrees(longitude, latitude, reading)
    columns: dict[str, Any] = {
        "longitude": longitude,
        "latitude": latitude,
        "elevation": cells.length(_STATION, ("elevation", "elev", "el"), 9),
        "label": label,
        "error": cells.number(("", "time"), _ERROR),
    }
    if kind == WIDE_ANGLE:
        if phase is None:
            raise reading.error("has no column 'phase'; add one with Pg, PmP, Pn or PIP")
        columns |= cells.sources("shot", _SHOT, 12) | {"travel_time": cells.number(("",), _TIME, needed=True)}
        columns["phase"] = [wide_angle_phase(name, reading) for name in phase]
    else:
        columns |= cells.sources("event", _EVENT, 800)
        if np.isnan(columns["event_depth"]).any():
            reading.note(
                f"{np.isnan(columns['event_depth']).sum():,} picks have no event depth, and 10 km was taken."
            )
            columns["event_depth"] = np.nan_to_num(columns["event_depth"], nan=10)
        if phase is None:
            reading.note("No phase is named, and P was taken.")
        columns["phase"] = np.full(cells.count, "P") if phase is None else phase
        is_relative = table.find("residual", "delay", "res") is not None and reading.options.kind != BULLETIN
        keys = ("residual", "delay", "res") if is_relative else _TIME
        columns["residual" if is_relative else "travel_time"] = cells.number(("",), keys, needed=True)
    synthetic = int(np.nansum(cells.number(("",), ("synthetic",))) > 0)
    if reading.options.kind == BULLETIN or table.find("printedresidual") is not None:
        if "travel_time" not in columns or label is None:
            raise reading.error(
                "is no bulletin without travel times and the stations' codes; add those columns"
            )
        kind = BULLETIN
        columns["magnitude"] = cells.number(("",), ("magnitude", "mag", "mb"))
        columns["printed_residual"] = cells.number(("",), ("printedresidual",))
    return dataset_of(str(kind), **columns).assign_attrs(synthetic=synthetic)
