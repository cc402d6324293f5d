"""What one station's samples say, in numbers and in warnings."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from compute.converted import flatness
from compute.converted.traces import VP_ERROR
from compute.joint.station.moho import Columns, mohos_of, peaks_of
from compute.joint.station.predictions import Bands
from compute.joint.station.problem import Bounds
from compute.joint.station.sampling import AGREED_R_HAT, Run, columns_of
from compute.joint.station.stacks import Stacks

__all__: list[str] = []

QUANTILES = (0.05, 0.5, 0.95)
SIGMAS = 1.645  # to each side of a 90 % interval
_USUAL_VP = 6.3  # km/s
_VPVS_ERROR = 0.01  # from giving all of the crust one Vp/Vs
_USUAL_GAINS = (0.8, 1.2)
_LEAST_EXPLAINED = 0.4  # of the stacks' power after the direct P
_POOR_CURVE = 0.12  # km/s
_EDGE = 0.05  # of a range
_PILED = 0.3  # of the samples


@dataclass(frozen=True)
class StationPosterior:
    """Depths are below the station, but for those of `figures`."""

    name: str
    bounds: Bounds
    stacks: Stacks
    curves: pd.DataFrame
    run: Run
    bands: Bands

    def _place(self, name: str) -> float:
        return float(self.stacks.traces[name].values[0])

    @cached_property
    def columns(self) -> Columns:
        return columns_of(self.run.samples, self.bounds)

    @cached_property
    def mohos(self) -> np.ndarray:
        return mohos_of(self.columns)

    @cached_property
    def peaks(self) -> list[tuple[float, float]]:
        return peaks_of(self.mohos)

    @cached_property
    def crustal_times(self) -> tuple[np.ndarray, np.ndarray]:
        """Each sample's vertical time down to its Moho, of P and of S waves."""
        depth = self.mohos[:, None]
        p_time = self.columns.integral(1 / self.columns.vp, depth)
        s_time = self.columns.integral(1 / self.columns.vs, depth)
        return p_time[:, 0], s_time[:, 0]

    @cached_property
    def _dip(self) -> tuple[float, float]:
        """The traces' change with back-azimuth, and their events' arc if it is too narrow to show one."""
        traces = self.stacks.traces
        time = np.arange(0, self.stacks.window[1], 0.2)
        rows = self.stacks.rows(time)
        rays = traces.slowness.values, traces.back_azimuth.values
        change = flatness.change_with_back_azimuth(rows, time, *rays, rows.mean(axis=0))
        return change, flatness.one_sided_arc(traces.back_azimuth.values)

    def _crust(self) -> dict[str, float]:
        """Medians and 90 % intervals, widened for what the chains know nothing of."""
        names = [name + end for name in ("thickness", "vpvs") for end in ("", "_low", "_high")]
        if not self.peaks:
            return dict.fromkeys([*names, "crustal_vp"], np.nan)
        p_time, s_time = self.crustal_times
        thickness, vpvs = (np.nanquantile(values, QUANTILES) for values in (self.mohos, s_time / p_time))
        change, arc = self._dip
        allowed = max(change, flatness.UNSEEN_CHANGE if arc else 0)
        of_thickness, of_vpvs = flatness.errors_from_dip(thickness[1], vpvs[1], allowed)
        if self.curves.empty:
            # Traces hardly see a smooth gradient, so the mean speed is as open as in H-κ.
            of_thickness = np.hypot(of_thickness, thickness[1] * VP_ERROR / _USUAL_VP)
        of_vpvs = np.hypot(of_vpvs, _VPVS_ERROR)
        values = []
        for (low, median, high), extra in zip((thickness, vpvs), (of_thickness, of_vpvs), strict=True):
            below, above = np.hypot([median - low, high - median], SIGMAS * extra)
            values += [median, median - below, median + above]
        return dict(zip(names, values, strict=True)) | {"crustal_vp": np.nanmedian(self.mohos / p_time)}

    @cached_property
    def figures(self) -> dict[str, Any]:
        """The Moho is below sea level. A station of unknown height is taken to stand there."""
        crust = self._crust()
        height = np.nan_to_num(self._place("elevation"))
        agreement = self.run.agreement
        return {
            "station": self.name,
            **{name: self._place(name) for name in ("longitude", "latitude", "elevation")},
            **{f"moho{end}": crust[f"thickness{end}"] - height for end in ("", "_low", "_high")},
            **crust,
            "moho_peaks": [{"depth": depth - height, "share": share} for depth, share in self.peaks],
            "layers": int(np.median(self.columns.counts)),
            "r_hat": max(each.r_hat for each in agreement.values()),
            "effective_size": round(min(each.effective_size for each in agreement.values())),
            "agreement": {name: each._asdict() for name, each in agreement.items()},
            "stopped": self.run.stopped,
            "iterations": self.run.iterations,
            "traces": int(self.stacks.counts.sum()),
            "periods": len(self.curves),
            "rf_gain": self.bands.gain,
            "rf_rms": self.bands.rf_rms,
            "rf_explained_percent": 100 * self.bands.rf_explained,
            "dispersion_rms_km_s": self.bands.curve_rms,
        }

    def warnings(self, is_prior: bool) -> Iterator[str]:
        figures = self.figures
        if figures["r_hat"] >= AGREED_R_HAT:
            cure = "iterations" if self.run.stopped == "iterations" else "time_limit"
            yield (
                f"The chains disagree (R̂ is {figures['r_hat']:.2f}), so the intervals are not to be trusted: "
                f"raise {cure}."
            )
        if is_prior:
            yield "The data were switched off: this is the prior."
            return
        if not self.peaks:
            yield "No Moho stands out, so none is given."
        elif len(self.peaks) > 1:
            listed = " and ".join(
                f"{each['depth']:.0f} km ({each['share']:.0%})" for each in figures["moho_peaks"]
            )
            yield f"The Moho has {len(self.peaks)} peaks, at {listed}: its median may lie between them."
        yield from self._doubts_of_the_fit()
        yield from self._doubts_of_the_bounds()

    def _doubts_of_the_fit(self) -> Iterator[str]:
        change, arc = self._dip
        if self.bands.rf_explained < _LEAST_EXPLAINED:
            yield (
                f"Flat layers explain only {max(self.bands.rf_explained, 0):.0%} of the stacks after the "
                "direct P: check the traces' quality, sign and scale."
            )
        if not _USUAL_GAINS[0] < self.bands.gain < _USUAL_GAINS[1]:
            yield (
                f"The traces are {self.bands.gain:.2f} times as large as the samples predict, which is "
                "allowed for: but check the scale of their pulse, and the sensor's orientation."
            )
        if self.bands.curve_rms > _POOR_CURVE:
            yield (
                f"The dispersion is misfitted by {self.bands.curve_rms:.2f} km/s, and counts for little: "
                "check its wave, and whether it is phase or group velocity."
            )
        if change:
            yield (
                "The traces change with back-azimuth, as over a dipping Moho: its interval is widened for "
                "that."
            )
        elif arc:
            yield flatness.one_sided_warning(arc)

    def _doubts_of_the_bounds(self) -> Iterator[str]:
        bounds = self.bounds
        place = (self.run.samples["vpvs"] - bounds.least_vpvs) / (bounds.most_vpvs - bounds.least_vpvs)
        if np.mean(np.minimum(place, 1 - place) < _EDGE) > _PILED:
            yield (
                "Vp/Vs presses against a bound, so the Moho may be off too: check the traces, or widen vpvs."
            )
        if bounds.most - bounds.fewest > 4 and np.mean(self.columns.counts == bounds.most) > _PILED:
            yield "The data ask for more layers than are allowed: raise layers, or lower gauss."
        if np.mean(self.mohos > (1 - _EDGE) * bounds.depth) > _PILED:
            yield "The Moho presses against the deepest interface allowed: raise depth."
