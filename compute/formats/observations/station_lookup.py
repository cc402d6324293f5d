"""Gives picks that only name their stations the positions from a list of stations."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from compute.contracts import Observations
from compute.formats.observations.isc import BULLETIN
from compute.formats.observations.pick_tables import TELESEISMIC
from compute.formats.options import Reading

__all__: list[str] = []


def needs_stations(dataset: xr.Dataset, has_list: bool) -> bool:
    """A bulletin may place its stations roughly, and takes a list's word if there is one."""
    if not ("label" in dataset and "phase" in dataset):
        return False
    return (has_list and dataset.attrs["kind"] == BULLETIN) or bool(
        np.isnan(dataset["longitude"].values).all()
    )


def look_up(labels: np.ndarray, lists: Sequence[xr.Dataset]) -> np.ndarray:
    """Longitudes, latitudes and elevations as (3, n); NaN for a station that is not listed.

    A code without its network serves where one side lacks the network and the code is at one place only.
    """
    whole: dict[str, tuple[float, ...]] = {}
    bare: dict[str, set[tuple[float, ...]]] = {}
    for stations in lists:
        columns = (stations[name].values.tolist() for name in ("label", "longitude", "latitude", "elevation"))
        for label, *place in zip(*columns, strict=True):
            whole[label.upper()] = tuple(place)
            bare.setdefault(label.upper().rpartition(".")[2], set()).add(tuple(np.nan_to_num(place).tolist()))

    def place_of(label: str) -> tuple[float, ...]:
        code = label.rpartition(".")[2]
        if label in whole or code in whole:
            return whole.get(label) or whole[code]
        return next(iter(bare[code])) if code == label and len(bare.get(code, ())) == 1 else (np.nan,) * 3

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
    longitude, latitude, elevation = look_up(picks["label"].values, lists)
    if (unknown := np.isnan(longitude)).all():
        raise reading.error(
            f"names no station of the list, {picks['label'].values[0]} for one; give the list that "
            "goes with it"
        )
    if unknown.any():
        some = ", ".join(np.unique(picks["label"].values[unknown])[:5])
        reading.of("").note(f"{unknown.sum():,} picks are at stations that are not listed, such as {some}.")
    own = [picks[name].values if name in picks else np.nan for name in ("longitude", "latitude", "elevation")]
    longitude, latitude, elevation = (
        np.where(unknown, *pair) for pair in zip(own, (longitude, latitude, elevation), strict=True)
    )
    placed = picks.assign(
        longitude=("point", longitude), latitude=("point", latitude), elevation=("point", elevation)
    )
    guesses = [note for note in reading.notes if "set --order" in note[1]]
    if (
        guesses
        and "travel_time" in picks
        and picks.attrs["kind"] == TELESEISMIC
        and np.nanmax(np.abs(longitude)) <= 90
    ):
        swapped = placed.assign(longitude=placed["latitude"], latitude=placed["longitude"])
        if _scatter(swapped) < _scatter(placed) / 3:
            for note in guesses:
                reading.notes.remove(note)
                reading.of(note[0]).note(
                    "The columns have no names, and the picks' times told the longitude from the latitude."
                )
            return swapped
    return placed
