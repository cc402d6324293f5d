"""The initial, individual and final fit of each path, as observations and tables (Zielhuis 1992, 7.4)."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import xarray as xr

from compute.contracts import Observations
from compute.earth.geodesy import KM_PER_DEGREE, distance_km
from compute.surface import basis
from compute.surface.records import Record
from compute.surface.synthetics import DT, ModeSum
from compute.surface.waveform_tomography.fitting import PathFit, total_misfit
from compute.surface.windows import Window, arrival_of, lag_of, unit

__all__: list[str] = []

KIND = "waveform-fits"
STAGES = ("initial", "individual", "final")
_ALIKE = 0.7  # A wave that correlates less at its best shift counts among the worst, whatever that shift.


@dataclass(frozen=True)
class Outcome:
    """``fault`` says why a record is left out. What could not be made is None.

    ``final`` is the spectrum in the result, and ``delays`` are those of the Rayleigh and S waves against it.
    """

    record: Record
    fault: str
    total: ModeSum | None = None
    observed: np.ndarray | None = None
    windows: list[Window] = field(default_factory=list)
    fit: PathFit | None = None
    final: np.ndarray | None = None
    delays: tuple[float, ...] = (np.nan, np.nan)

    @property
    def is_rayleigh_only(self) -> bool:
        """Whether it is used without its S waves, which would not fit."""
        return self.fit is not None and not self.fault and self.fit.windows != self.windows


def collect(outcomes: Sequence[Outcome], averages: np.ndarray) -> Observations:
    """``traces`` is (point, window, stage, sample): observed, then the ``STAGES``, each of unit energy."""
    count = len(outcomes)
    cut = {}
    anomaly = np.full((count, 2, len(basis.NAMES)), np.nan)
    misfit = np.full((count, 3), np.nan)
    late = np.full(count, np.nan)
    starts = np.full((count, 2), np.nan)
    titles = np.full((count, 2), "", object)
    for index, each in enumerate(outcomes):
        total = each.total
        fit = each.fit
        if total is None or fit is None or each.observed is None or each.final is None:
            continue
        anomaly[index] = fit.anomaly, averages[index]
        spectra = np.array([each.observed, total.spectrum(), total.spectrum(fit.anomaly), each.final])
        misfit[index] = [total_misfit(total, each.observed, fit.windows, stage) for stage in spectra[1:]]
        for which, window in enumerate(each.windows):
            cut[index, which] = traces = np.array([unit(trace) for trace in window.cut(total, spectra)])
            starts[index, which] = total.time[window.within(total)][0]
            band = f"{1 / window.highest:.0f} to {1 / window.lowest:.0f} s"
            titles[index, which] = f"{window.name}, {band}{'' if window in fit.windows else ', not fitted'}"
            if window in fit.windows:
                lag, correlation = lag_of(traces[0], traces[-1])
                share = 100 * abs(lag) / arrival_of(total, window, traces[-1])
                late[index] = np.fmax(late[index], share if correlation >= _ALIKE else max(share, 1.0))
    waves = np.full((count, 2, 4, max(traces.shape[1] for traces in cut.values())), np.nan, np.float32)
    for key, traces in cut.items():
        waves[key][:, : traces.shape[1]] = traces
    rows = pd.DataFrame(
        {
            **each.record.source.row(),
            "label": each.record.station,
            "longitude": each.record.longitude,
            "latitude": each.record.latitude,
            "fault": each.fault,
            "constraints": len(each.fit.values) if each.fit and not each.fault else 0,
            "margin": each.fit.margin if each.fit else np.nan,
        }
        for each in outcomes
    )
    variables = {
        **{str(name): ("point", np.array(column.tolist())) for name, column in rows.items()},
        "delay": (("point", "window"), [each.delays for each in outcomes]),
        "time_misfit": ("point", late),
        "misfit": (("point", "fit"), misfit),
        "anomaly": (("point", "average", "function"), anomaly),
        "window_start": (("point", "window"), starts),
        "window_title": (("point", "window"), titles.astype(str)),
        "traces": (("point", "window", "stage", "sample"), waves),
    }
    return Observations(xr.Dataset(variables, attrs={"kind": KIND, "dt": DT}))


def path_table(fits: Observations) -> pd.DataFrame:
    data = {name: variable.values for name, variable in fits.dataset.items()}
    length = distance_km(data["longitude"], data["latitude"], data["event_longitude"], data["event_latitude"])
    rayleigh, body = data.get("delay", np.full((len(length), 2), np.nan)).T  # The release stored none.
    return pd.DataFrame(
        {
            "Event": data["event"],
            "Station": data["label"],
            "Distance (°)": length / KM_PER_DEGREE,
            **{
                f"{stage.capitalize()} misfit": data["misfit"][:, index] for index, stage in enumerate(STAGES)
            },
            "Time misfit (%)": data["time_misfit"],
            "Rayleigh delay (s)": rayleigh,
            "S delay (s)": body,
            "Margin ε": data["margin"],
            "Constraints": data["constraints"],
            "Left out because": data["fault"],
        }
    )


def time_table(late: pd.Series) -> pd.DataFrame:
    """Table 7.1: the records by their largest delay in the final fit, in per cent of the arrival time."""
    counts = np.histogram(late, [0, 0.3, 0.5, 1, np.inf])[0]
    classes = ["below 0.3%", "0.3 to 0.5%", "0.5 to 1%", "1% or more"]
    return pd.DataFrame(
        {"Largest time misfit": classes, "Records": counts, "Share (%)": 100 * counts / counts.sum()}
    )
