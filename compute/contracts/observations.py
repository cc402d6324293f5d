"""Measurements of one kind, and how they compare with a model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from compute.earth.geodesy import mean_longitude, wrap_longitude
from compute.earth.item import Item
from compute.earth.model import Model
from compute.wording import counted

__all__ = ["Observations", "Residuals"]

_FEWEST_FOR_REGIONAL = {"plane": 12, "mean": 4}  # points: four for each unknown


class Observations(Item):
    """Measurements with positions and errors. The ``kind`` says which variables ``dataset`` holds."""

    @property
    def kind(self) -> str:
        return self._text("kind")

    @property
    def _dimension(self) -> str:
        """The one along which each measurement has its place."""
        dims = self.dataset["longitude"].dims if "longitude" in self.dataset else ()
        return str(next(iter(dims or self.dataset.sizes), ""))

    def to_dataframe(self) -> pd.DataFrame:
        """The measurements as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each point, trace or channel. Waveforms stay in `dataset`.

        Examples
        --------
        >>> len(mohoscope.open_observations("alps-hk-2020").to_dataframe())
        35
        """
        others = [dim for dim in self.dataset.dims if dim != self._dimension]
        table = self.dataset.drop_dims(others).to_dataframe().reset_index(drop=True).copy()
        return table.assign(synthetic=1) if self.synthetic else table

    def __repr__(self) -> str:
        count = self.dataset.sizes.get(self._dimension, 0)
        return f"<Observations {self.title!r}: {self.kind}, {counted(count, self._dimension)}>"


def variable(data: Observations, name: str) -> np.ndarray:
    """A variable along ``point``; NaN throughout if the data lack it."""
    return data.dataset[name].values if name in data.dataset else np.full(data.dataset.sizes["point"], np.nan)


def rms(values: np.ndarray) -> float | None:
    return float(np.sqrt(np.mean(values**2))) if len(values) else None


@dataclass(frozen=True, repr=False)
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
    source: str = ""  # the titles of the observations and the model

    @property
    def values(self) -> np.ndarray:
        """Observed minus predicted."""
        return self.observed - self.predicted

    @property
    def score(self) -> str:
        """The statistics in words."""
        found = self.statistics()
        if found["rms"] is None:
            return f"none of {len(self.observed):,} points predicted"
        decimals = 2 if found["rms"] >= 0.995 else 3
        skipped = f" ({found['skipped']:,} more not predicted)" if found["skipped"] else ""
        size = f"{found['rms']:.{decimals}f} {self.unit}".rstrip()
        points = counted(int(found["count"] or 0), "point")
        return f"mean {found['mean']:+.{decimals}f}, RMS {size} at {points}{skipped}"

    def __repr__(self) -> str:
        return f"<Residuals of {self.title}: {self.score}>"

    def to_dataframe(self) -> pd.DataFrame:
        """The comparison as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each point: its place, and `observed`, `predicted`, `residual` and `error` in `unit`.

        Examples
        --------
        >>> residuals = mohoscope.misfit("epcrust", "alps-hk-2020")[0]
        >>> round(float(residuals.to_dataframe()["residual"].mean()), 2)
        -0.61
        """
        columns = {
            "label": self.label,
            "longitude": self.longitude,
            "latitude": self.latitude,
            **self.groups,
            "observed": self.observed,
            "predicted": self.predicted,
            "residual": self.values,
            "error": self.error,
        }
        return pd.DataFrame({name: values for name, values in columns.items() if values is not None})

    def with_regional(self, regional: str, among: np.ndarray | None = None) -> "Residuals":
        """Take a regional trend out of the residuals, by adding it to the prediction.

        Parameters
        ----------
        regional
            "mean", "plane" or "none". Few points get a simpler one, since it would fit them whatever the
            model.
        among
            A mask of the points that it is fitted to. By default all.

        Returns
        -------
        Residuals
            With the trend in `predicted`.

        Examples
        --------
        >>> residuals = mohoscope.misfit("epcrust", "alps-hk-2020")[0]
        >>> abs(residuals.with_regional("mean").statistics()["mean"]) < 1e-9
        True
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
        """The size of the residuals.

        Parameters
        ----------
        among
            A mask of the points that count. By default all do.

        Returns
        -------
        dict
            `count` and `skipped`; `mean` and `rms` in `unit`; and `chi2` per point.

        Examples
        --------
        >>> residuals = mohoscope.misfit("epcrust", "alps-hk-2020")[0]
        >>> round(residuals.statistics()["rms"], 2)
        4.42
        """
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
