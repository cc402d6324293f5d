"""What the probe shows."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from compute.earth import Model
from compute.earth.column import Column
from compute.errors import InputError
from dashboard.views.model import CutView

_STEP = 0.05  # s
_LEAD = 5.0  # s
_LAYERS_AT_FULL_DETAIL = 150


@dataclass(frozen=True)
class Curve:
    title: str
    x: np.ndarray
    y: np.ndarray


@dataclass(frozen=True)
class Assumed:
    """A range of depths in km, and which of ``vp`` and ``vs`` are not the model's own there."""

    top: float
    bottom: float
    waves: tuple[str, ...]

    @property
    def label(self) -> str:
        return "Assumed" if len(self.waves) > 1 else f"{self.waves[0].capitalize()} assumed"


@dataclass(frozen=True)
class ProbeScene:
    """Columns, each with its receiver function."""

    title: str
    columns: list[Column]
    traces: list[Curve]
    delays: dict[str, float]
    citation: str = ""
    notes: str = ""
    sources: tuple[int, ...] = (0,)  # Each column's number among the models, for its colour.
    transverse: Curve | None = None
    assumed: tuple[Sequence[Assumed], ...] = ((),)  # For each column.


def assumed_spans(model: Model, place: tuple[float, float], column: Column) -> list[Assumed]:
    middles = column.depth.mean(axis=1)

    def is_missing(wave: str) -> np.ndarray:
        missing = np.ones(len(middles), bool)
        for name in {wave, f"d{wave}"} & model.fields.keys():
            missing &= np.isnan(model.sample(name, *place, middles))
        return missing

    missing = {wave: is_missing(wave) for wave in ("vp", "vs")}
    spans = []
    for waves, rows in groupby(range(len(middles)), lambda row: tuple(w for w in missing if missing[w][row])):
        depths = column.depth[list(rows)]
        if waves and np.ptp(depths) > 0:
            spans.append(Assumed(float(depths.min()), float(depths.max()), waves))
    return spans


def own_values(column: Column, wave: str, spans: Sequence[Assumed]) -> np.ndarray:
    """Along ``column.depth.ravel()``, with NaN wherever they are assumed."""
    values = getattr(column, wave).copy()
    middles = column.depth.mean(axis=1)
    for span in spans:
        if wave in span.waves:
            values[(middles >= span.top) & (middles <= span.bottom)] = np.nan
    return values.ravel()


def round_depth_below(depth: float) -> float:
    """A multiple of 10 km that leaves room under an interface."""
    return float(10 * np.ceil(depth / 10 + 1.5))


def deepest_shown(columns: Sequence[Column]) -> float:
    """A little below the deepest interface."""
    deepest = [max(column.interfaces.values(), default=column.depth[-1, 1] - 20) for column in columns]
    return round_depth_below(max(deepest))


def moho_delays(column: Column, view: CutView) -> dict[str, float]:
    return column.delays(view.slowness) if "moho" in column.interfaces else {}


def sampling_of(column: Column, view: CutView) -> tuple[np.ndarray, dict[str, Any]]:
    """Times that reach the Moho's PpSs, and the same as a synthetic's arguments."""
    if view.slowness * (fastest := column.vp.max()) >= 1:
        raise InputError(
            f"No P wave of slowness {view.slowness:g} s/km travels through {fastest:.2f} km/s: "
            f"give less than {1 / fastest:.3f} s/km (teleseismic P has 0.04 to 0.08)."
        )
    last_arrival = moho_delays(column, view).get("PpSs", 0)
    duration = float(np.clip(10 * np.ceil(last_arrival / 10 + 0.4), 30, 120))
    time = np.arange(round((duration + _LEAD) / _STEP) + 1) * _STEP - _LEAD
    return time, {"gauss": view.gauss, "dt": _STEP, "npts": len(time), "shift": _LEAD}


def receiver_function(column: Column, view: CutView, title: str = "Synthetic") -> Curve:
    """Of flat layers. It is not compiled, so the first page waits for nothing."""
    from compute.converted.synthetic import interpreted_rf

    time, sampling = sampling_of(column, view)
    layers = column.layers()
    if len(layers.vp) > _LAYERS_AT_FULL_DETAIL:
        layers = column.layers(step=0.15)
    return Curve(title, time, interpreted_rf(*layers, view.slowness, **sampling))
