"""One item from what the files gave: its kind is chosen, and the parts of that kind are joined."""

from collections import Counter
from dataclasses import replace

import numpy as np
import xarray as xr

from compute.errors import InputError
from compute.formats.normalise.combine import combine_models, combine_observations
from compute.formats.normalise.datum import settle
from compute.formats.normalise.part import Part
from compute.formats.normalise.plausibility import check_velocities
from compute.formats.observations import gravity
from compute.formats.observations.station_lookup import needs_stations, place_stations
from compute.formats.options import Question, Reading

__all__: list[str] = []


def assemble(parts: list[Part], reading: Reading, label: str) -> xr.Dataset:
    parts = [_as_gravity_if_meant(part, reading) for part in parts]
    kinds = Counter(part.kind for part in parts)
    if "model" in (reading.wanted, reading.options.kind) and "model" not in kinds and "moho-points" in kinds:
        parts = [_as_surface(part) if part.kind == "moho-points" else part for part in parts]
        kinds = Counter(part.kind for part in parts)
    stations = [part.dataset for part in parts if part.kind == "stations"]
    unplaced = next((part for part in parts if needs_stations(part.dataset, bool(stations))), None)
    if unplaced and reading.options.kind in (None, unplaced.kind) and reading.wanted != "model":
        if stations or "earthquakes" not in kinds or reading.options.kind:
            picks = combine_observations([part for part in parts if part.kind == unplaced.kind], reading)
            return place_stations(picks, stations, reading.of(unplaced.file))
        del kinds[unplaced.kind]  # A catalogue's picks are of no use without their stations.
    kind = _chosen_kind(kinds, reading, label)
    chosen = [part for part in parts if part.kind == kind]
    outlines = [part for part in parts if part.kind == "lines" and kind == "model"]
    for part in parts:
        if part.kind != kind and not any(part is outline for outline in outlines):
            reading.of(part.file).note(f"It holds {part.kind} and was left out.")
    if kind != "model":
        return combine_observations(chosen, reading)
    dataset = combine_models(chosen, outlines, reading)
    numeric = [array.to_numpy() for array in dataset.data_vars.values() if array.dtype.kind in "fiu"]
    if all(np.isnan(np.fmax.reduce(values, axis=None)) for values in numeric):
        raise InputError(
            f"{label} holds no values, only signs of missing ones; check that it is the right file."
        )
    check_velocities(dataset, reading.of(label))
    return settle(dataset, reading)


def _as_gravity_if_meant(part: Part, reading: Reading) -> Part:
    """Every format of grids gives a model."""
    reading = reading.of(part.file)
    may_be = part.kind == "model" and reading.wanted != "model" and (reading.alone or reading.options.kind)
    if may_be and gravity.is_meant(gravity.names_of(part.dataset), reading):
        return replace(part, dataset=gravity.from_maps(part.dataset, reading))
    return part


def _as_surface(part: Part) -> Part:
    kept = [name for name in ("longitude", "latitude", "moho", "thickness", "vpvs") if name in part.dataset]
    synthetic = part.dataset.attrs.get("synthetic", 0)
    points = part.dataset[kept].drop_attrs(deep=False).assign_attrs(synthetic=synthetic)
    if "thickness" in points and "moho" not in points and "elevation" in part.dataset:
        points["topography"] = part.dataset["elevation"]
    return replace(part, dataset=points)


def _chosen_kind(kinds: Counter[str], reading: Reading, label: str) -> str:
    asked = "model" if reading.wanted == "model" else reading.options.kind
    others = [kind for kind in kinds if kind != "model"]
    if asked and asked in kinds and (asked != "model" or reading.wanted != "observations"):
        return asked
    if asked is None and reading.wanted is None and "model" in kinds:
        return "model"
    if asked is None and len(others) == 1:
        return others[0]
    held = " and ".join(map(_in_words, kinds))
    if asked is None and others:
        raise reading.of(label).question(f"holds {held}", "kind", "to one of them")
    if asked == reading.options.kind and asked not in (None, *kinds):
        own = next(iter(kinds))
        cure = "run the receiver-functions study on them, or " if own == "seismograms" else ""
        raise Question(
            f"{label} holds {held}, not {_in_words(str(asked))}, and has none of what that kind needs; "
            f"{cure}set --kind {own} to read it as it is.",
            "kind",
            guess=own,
        )
    lacks_observations = reading.wanted == "observations" and not others
    needed = "observations" if lacks_observations else _in_words(str(asked))
    raise InputError(f"{label} holds {held}, not {needed}; choose another file.")


def _in_words(kind: str) -> str:
    return "a model" if kind == "model" else kind
