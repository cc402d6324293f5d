"""Gives picks that only name their stations the positions from a list of stations."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from compute.contracts import Observations
from compute.formats.observations.kinds import BULLETIN, TELESEISMIC
from compute.formats.options import Reading

__all__: list[str] = []
_PLACE = ("longitude", "latitude", "elevation")
_CLEARLY_BETTER = 3  # times less scatter


def needs_stations(dataset: xr.Dataset, has_list: bool) -> bool:
    """A bulletin may place its stations roughly, and takes a list's word if there is one."""
    if not ("label" in dataset and "phase" in dataset):
        return False
    if has_list and dataset.attrs["kind"] == BULLETIN:
        return True
    return bool(np.isnan(dataset["longitude"].values).all())


def look_up(labels: np.ndarray, lists: Sequence[xr.Dataset]) -> np.ndarray:
    """Longitudes, latitudes and elevations as (3, n); NaN for a station that is not listed.

    A code without its network serves where one side lacks the network and the code is at one place only.
    """
    whole: dict[str, tuple[float, ...]] = {}
    bare: dict[str, set[tuple[float, ...]]] = {}
    for stations in lists:
        columns = (stations[name].values.tolist() for name in ("label", *_PLACE))
        for label, *place in zip(*columns, strict=True):
            whole[label.upper()] = tuple(place)
            _, _, code = label.upper().rpartition(".")
            bare.setdefault(code, set()).add(tuple(np.nan_to_num(place).tolist()))

    def place_of(label: str) -> tuple[float, ...]:
        _, _, code = label.rpartition(".")
        if label in whole or code in whole:
            return whole.get(label) or whole[code]
        if code == label and len(bare.get(code, ())) == 1:
            return next(iter(bare[code]))
        return (np.nan,) * len(_PLACE)

    return np.array([place_of(str(label).upper()) for label in labels]).T


def _scatter(picks: xr.Dataset) -> float:
    """The median relative residual in s, which is minutes if the stations are in the wrong place."""
    from compute.teleseismic.picks import relative_residuals

    residuals = np.concatenate([relative_residuals(Observations(picks), wave).residual for wave in "PS"])
    return float(np.median(np.abs(residuals))) if len(residuals) else np.inf


def place_stations(picks: xr.Dataset, lists: Sequence[xr.Dataset], reading: Reading) -> xr.Dataset:
    if not lists and picks.attrs["kind"] == BULLETIN:
        reading.note("Its stations have no positions; give it together with a list of stations.")
        return picks
    if not lists:
        raise reading.error(
            "names stations but does not place them; give it together with a StationXML file or a "
            "table of stations"
        )
    listed = dict(zip(_PLACE, look_up(picks["label"].values, lists), strict=True))
    unknown = np.isnan(listed["longitude"])
    if unknown.all():
        raise reading.error(
            f"names no station of the list, {picks['label'].values[0]} for one; give the list that "
            "goes with it"
        )
    if unknown.any():
        some = ", ".join(np.unique(picks["label"].values[unknown])[:5])
        reading.of("").note(f"{unknown.sum():,} picks are at stations that are not listed, such as {some}.")
    placed = picks.copy()
    for name, values in listed.items():
        own = picks[name].values if name in picks else np.nan
        placed[name] = ("point", np.where(unknown, own, values))
    return _in_proven_order(placed, reading)


def _in_proven_order(picks: xr.Dataset, reading: Reading) -> xr.Dataset:
    """Where the order of a list's columns was guessed, teleseismic times can overrule the guess."""
    guesses = [note for note in reading.notes if "set --order" in note.sentence]
    is_testable = "travel_time" in picks and picks.attrs["kind"] == TELESEISMIC
    if not (guesses and is_testable and np.nanmax(np.abs(picks["longitude"].values)) <= 90):
        return picks
    swapped = picks.assign(longitude=picks["latitude"], latitude=picks["longitude"])
    if not _scatter(swapped) < _scatter(picks) / _CLEARLY_BETTER:
        return picks
    for note in guesses:
        reading.notes.remove(note)
        reading.of(note.file).note(
            "The columns have no names, and the picks' times told the longitude from the latitude."
        )
    return swapped
