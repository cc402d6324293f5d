"""How well the phase velocities are fitted: in all, by period and by azimuth."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from compute.contracts.observations import rms
from compute.earth import Model
from compute.earth.geodesy import azimuth
from compute.surface.dispersion import ENDS
from compute.surface.path_inversion import PathInversion

__all__: list[str] = []

_BIN = 10  # degrees
_HEADINGS = {
    "rms_before_km_s": "RMS before (km/s)",
    "rms_after_km_s": "RMS after (km/s)",
    "kept_out_rms_before_km_s": "Kept out, before (km/s)",
    "kept_out_rms_after_km_s": "Kept out, after (km/s)",
}


@dataclass(frozen=True)
class Solved:
    """``left`` is each constraint's residual, and ``typical`` the inversion whose damping curve is shown."""

    model: Model
    test_correlation: float | None
    left: np.ndarray
    typical: PathInversion
    extras: dict[str, Model] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Misfits:
    """The residual of each of the ``rows`` in km/s, against the start and against the result."""

    rows: pd.DataFrame
    before: np.ndarray
    after: np.ndarray
    used: np.ndarray
    kept_out: np.ndarray

    def figures(self, among: np.ndarray | bool = True) -> dict[str, float | None]:
        return {
            "rms_before_km_s": rms(self.before[among & self.used]),
            "rms_after_km_s": rms(self.after[among & self.used]),
            "kept_out_rms_before_km_s": rms(self.before[among & self.kept_out]),
            "kept_out_rms_after_km_s": rms(self.after[among & self.kept_out]),
        }

    def by_period(self) -> pd.DataFrame:
        period = self.rows["period"].to_numpy()
        table = pd.DataFrame(
            {"Period (s)": each, "Paths": int((period == each).sum()), **self.figures(period == each)}
            for each in np.unique(period)
        )
        return table.rename(columns=_HEADINGS).dropna(axis=1, how="all")

    def by_azimuth(self) -> pd.DataFrame:
        """Figure 4.3: means in bins of the paths' direction at their middles."""
        rows = self.rows
        heading = (
            np.asarray(azimuth(rows["longitude"], rows["latitude"], *(rows[end] for end in ENDS[2:]))) % 180
        )
        table = pd.DataFrame(
            {
                "Period (s)": rows["period"].to_numpy(),
                "Azimuth (°)": heading // _BIN * _BIN + _BIN / 2,
                "Before (km/s)": self.before,
                "Residual (km/s)": self.after,
            }
        )
        bins = table.groupby(["Period (s)", "Azimuth (°)"])
        return bins.mean().assign(Paths=bins.size()).reset_index()
