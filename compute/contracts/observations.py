"""Measurements of one kind, and how they compare with a model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from compute.earth.geodesy import mean_longitude, wrap_longitude
from compute.earth.item import Item
from compute.earth.model import Model

__all__ = ["Observations", "Residuals"]

_FEWEST_FOR_REGIONAL = {"plane": 12, "mean": 4}  # points: four for each unknown


class Observations(Item):
    """Measurements with positions and errors. The ``kind`` says which variables ``dataset`` holds."""

    @property
    def kind(self) -> str:
        return self._text("kind")


def variable(data: Observations, name: str) -> np.ndarray:
    """A variable along ``point``; NaN throughout if the data lack it."""
    return data.dataset[name].values if name in data.dataset else np.full(data.dataset.sizes["point"], np.nan)


def rms(values: np.ndarray) -> float | None:
    return float(np.sqrt(np.mean(values**2))) if len(values) else None


@dataclass(frozen=True)
class Residuals:
    """One quantity, observed and predicted at N points.

    ``predicted`` is NaN where the model gives nothing: such points are counted as skipped, never
    dropped, so that the points of two models line up. ``error`` is NaN where there is none.
    ``groups`` are further columns by heading, such as the event or the period, to plot residuals against.
    Points within ``alike_within`` km are not independent. ``regional`` is the fitted part of ``predicted``.
    """

    kind: str
    title: str
    unit: str
    observed: np.ndarray
    predicted: np.ndarray
    longitude: np.ndarray
    latitude: np.ndarray
    error: np.ndarray | None = None
    label: np.ndarray | None = None
    groups: Mapping[str, np.ndarray] = field(default_factory=dict)
    assumptions: tuple[str, ...] = ()
    alike_within: float = 0.0
    regional: str = "none"

    @property
    def values(self) -> np.ndarray:
        """Observed minus predicted."""
        return self.observed - self.predicted

    def with_regional(self, regional: str, among: np.ndarray | None = None) -> "Residuals":
        """Adds to ``predicted`` the "mean" or "plane" that best fits the residuals ``among`` a mask.

        Few points get a simpler one or none, since it would fit them whatever the model.
        """
        used = np.isfinite(self.values) & (True if among is None else among)
        if regional == "none" or not used.any():
            return replace(self, regional=regional)
        if used.sum() < (fewest := _FEWEST_FOR_REGIONAL[regional]):
            note = f"The points are too few for a regional {regional}, which needs {fewest}."
            noted = replace(self, assumptions=(*self.assumptions, note))
            return noted.with_regional("mean" if regional == "plane" else "none", among)
        east = wrap_longitude(self.longitude - mean_longitude(self.longitude[used]))
        terms = [np.ones(len(east)), east, self.latitude - self.latitude[used].mean()]
        design = np.column_stack(terms if regional == "plane" else terms[:1])
        # Points along one line say nothing of the tilt across it.
        fitted = np.linalg.lstsq(design[used], self.values[used], rcond=1e-4)[0]
        return replace(self, predicted=self.predicted + design @ fitted, regional=regional)

    def statistics(self, among: np.ndarray | None = None) -> dict[str, float | None]:
        """``count``, ``skipped``, ``mean``, ``rms`` and ``chi2`` (per point), optionally ``among`` a mask."""
        used = np.isfinite(self.values) & (True if among is None else among)
        values = self.values[used]
        error = np.full(len(values), np.nan) if self.error is None else self.error[used]
        weighted = values[error > 0] / error[error > 0]
        return {
            "count": len(values),
            "skipped": len(used) - len(values),
            "mean": float(values.mean()) if len(values) else None,
            "rms": rms(values),
            "chi2": float(np.mean(weighted**2)) if len(weighted) else None,
        }


@dataclass(frozen=True)
class Kind:
    """A row of the table in ``compute.misfits``: how a model predicts one kind of observation."""

    name: str
    title: str
    compare: Callable[[Model, Observations], list[Residuals]]
