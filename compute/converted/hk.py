"""H-κ stacking (Zhu and Kanamori 2000): crustal thickness and Vp/Vs beneath a station."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from compute import costs
from compute.contracts import Observations
from compute.converted._stacking import hk_surfaces
from compute.converted.flatness import (
    SPAN,
    UNSEEN_CHANGE,
    change_with_back_azimuth,
    errors_from_dip,
    one_sided_arc,
    one_sided_warning,
)
from compute.converted.synthetic import phase_delays
from compute.converted.traces import VP_ERROR, by_station, of_station, smoothed, usable
from compute.errors import InputError
from compute.naming import takes_names
from compute.wording import counted

__all__: list[str] = []

_TRACES_AT_ONCE = 256
_NODES_AT_ONCE = 60_000  # With 200 bootstrap samples, each takes up to 2.6 kB.
_SECONDS_A_NODE = 1.2e-8  # for each trace
_FEWEST_FOR_BOOTSTRAP = 3
_SHARPEST_GAUSS = 2.5  # in the test for a change with back-azimuth
_DIRECT_P_WIDTH = 1.5  # over the Gaussian's a: the seconds in which the pulse falls to a tenth
_AROUND_P = (-2.0, 2.0)  # s
_LATEST_P = 0.25  # s: this much would move Vp/Vs by 0.04
_COMPETING = 3.0  # km of scatter among the bootstrap samples
_SAME_INTERFACE = 1.25  # times the peak's depth: a dip can bias it this far
_BEFORE_MULTIPLE = 0.85  # of the delay of the peak's own PpPs
_WEAKEST_RIVAL = 0.5  # of the peak's Ps


@dataclass(frozen=True, repr=False)
class HKStack:
    """A station's stack, as `surface(vpvs, thickness)` scaled to a peak of 1, and where that peak is.

    The thickness (km) counts from the station. Errors are standard deviations, of which `thickness_vp_error`
    and `vpvs_vp_error` are due to the assumed Vp; they are NaN for a peak at an edge or under three traces.
    The ranges span the 90 % contour around the peak.
    """

    station: str
    count: int
    thickness: float
    vpvs: float
    thickness_error: float
    vpvs_error: float
    thickness_range: tuple[float, float]
    vpvs_range: tuple[float, float]
    vp: float
    longitude: float
    latitude: float
    elevation: float
    warnings: tuple[str, ...]
    surface: xr.DataArray
    thickness_vp_error: float = math.nan
    vpvs_vp_error: float = math.nan
    synthetic: bool = False

    @property
    def peak(self) -> str:
        """In words."""
        if math.isnan(self.thickness_error):
            return f"{self.thickness:.1f} km, Vp/Vs {self.vpvs:.2f}"
        thickness = f"{self.thickness:.1f} ± {self.thickness_error:.1f} km"
        return f"{thickness}, Vp/Vs {self.vpvs:.3f} ± {self.vpvs_error:.3f}"

    def __repr__(self) -> str:
        doubts = "".join(f"\n  Warning: {sentence}" for sentence in self.warnings)
        return f"<H-κ at {self.station}: {self.peak}, from {counted(self.count, 'trace')}{doubts}>"

    def summary(self) -> dict[str, object]:
        """Everything but the surface, as plain JSON values."""
        values = {name: value for name, value in vars(self).items() if name not in ("surface", "synthetic")}
        return {
            name: (None if math.isnan(value) else round(value, 4)) if isinstance(value, float) else value
            for name, value in values.items()
        }


@takes_names
def hk_stack(
    observations: Observations,
    station: str | None = None,
    *,
    vp: float = 6.3,
    weights: tuple[float, float, float] = (0.7, 0.2, 0.1),
    thickness: tuple[float, float] = (20.0, 70.0),
    vpvs: tuple[float, float] = (1.5, 2.0),
    bootstrap: int = 200,
    seed: int = 0,
    vp_error: float = VP_ERROR,
) -> list[HKStack]:
    """Find the crust's thickness and Vp/Vs by the stack of Zhu and Kanamori (2000).

    Parameters
    ----------
    observations
        Receiver functions.
    station
        The only one to stack. By default each is.
    vp
        The crust's average, in km/s.
    weights
        Of Ps, PpPs and PpSs. The last phase is negative, and is subtracted.
    thickness
        The range to search, in km below the station, every 0.1 km.
    vpvs
        The range to search, every 0.005.
    bootstrap, seed
        So many samples of the traces give the scatter, from this seed.
    vp_error
        The uncertainty of `vp` in km/s, which the errors include.

    Returns
    -------
    list of HKStack
        For each station: `thickness`, `vpvs`, their standard errors, `warnings` and the `surface`.

    Examples
    --------
    >>> mohoscope.hk_stack("snu-rf")
    [<H-κ at SNU: 29.5 ± 0.9 km, Vp/Vs 1.730 ± 0.013, from 39 traces>]
    """
    traces = usable(observations) if station is None else of_station(usable(observations), station)
    if not 2 <= vp < 1 / float(traces.slowness.max()):
        raise InputError(f"Vp is {vp:g}: give the crust's average in km/s, such as 6.3.")
    if len(weights) != 3 or not (min(weights) >= 0 and 0 < sum(weights) < math.inf):
        raise InputError(
            "The weights are those of Ps, PpPs and PpSs: give three, none negative, as 0.7,0.2,0.1."
        )
    if not 0 < thickness[0] < thickness[1] <= 300:
        raise InputError("The thickness range must rise, between 0 and 300 km: give it as 20,70.")
    if not 1.2 <= vpvs[0] < vpvs[1] <= 4:
        raise InputError("The Vp/Vs range must rise, between 1.2 and 4: give it as 1.5,2.")
    if not 0 <= bootstrap <= 2000:
        raise InputError(f"bootstrap is {bootstrap}: give from 0 to 2000 samples.")
    if not 0 <= vp_error <= 1:
        raise InputError(f"vp_error is {vp_error:g}: give from 0 to 1 km/s, such as {VP_ERROR:g}.")
    axes = [
        np.linspace(low, high, max(2, round((high - low) / step) + 1)).round(6)
        for (low, high), step in ((thickness, 0.1), (vpvs, 0.005))
    ]
    stations = by_station(traces).values()
    count = traces.sizes["trace"]
    nodes = len(axes[0]) * len(axes[1])
    costs.expect(
        f"Stacking {count:,} traces on {len(axes[0]):,} × {len(axes[1]):,} nodes",
        seconds=_SECONDS_A_NODE * nodes * (count + len(stations) * bootstrap / 8),
        megabytes=50 + 4e-6 * nodes * len(stations),
        cure="narrow the ranges of thickness and Vp/Vs",
    )
    stacks = [
        stack_on_grid(traces.isel(trace=rows), vp, weights, axes[0], axes[1], bootstrap, seed, vp_error)
        for rows in costs.steps(stations)
    ]
    return [replace(stack, synthetic=observations.synthetic) for stack in stacks]


def as_points(stacks: list[HKStack], source: Observations | None = None) -> Observations:
    """The stations that have a position, as Moho points to test models against."""
    placed = [stack for stack in stacks if np.isfinite(stack.longitude + stack.latitude)]
    if not placed:
        raise InputError("No station of these traces has a position: set stla and stlo in the files.")
    names = {"label": "station", **{name: name for name in ("longitude", "latitude", "elevation")}}
    for name in ("thickness", "vpvs"):
        names |= {name: name, f"{name}_minus": f"{name}_error", f"{name}_plus": f"{name}_error"}
    columns = {name: ("point", [getattr(stack, own) for stack in placed]) for name, own in names.items()}
    attrs = {
        "kind": "moho-points",
        "title": f"H-κ of {source.title}" if source else "H-κ",
        "citation": source.citation if source else "",
        "stacking_vp": placed[0].vp,
        "synthetic": int(source.synthetic if source else placed[0].synthetic),
    }
    return Observations(xr.Dataset(columns, attrs=attrs))


def stack_on_grid(
    traces: xr.Dataset,
    vp: float,
    weights: tuple[float, float, float],
    thickness: np.ndarray,
    vpvs: np.ndarray,
    bootstrap: int,
    seed: int = 0,
    vp_error: float = VP_ERROR,
) -> HKStack:
    time = traces.time.values
    slowness = np.array(traces.slowness.values)
    radial = np.nan_to_num(traces.radial.values).astype(np.float32)
    count = len(radial)

    def add(rows: slice, ratios: np.ndarray, layers: int) -> np.ndarray:
        costs.checkpoint()
        out = np.zeros((layers, len(ratios), len(thickness)), np.float32)
        sampling = float(time[0]), float(time[1] - time[0])
        phases = np.array(weights, float)
        hk_surfaces(radial[rows], *sampling, slowness[rows], float(vp), phases, thickness, ratios, out)
        return out.reshape(layers, -1)

    shape = (len(vpvs), len(thickness))
    scatter = np.full(2, np.nan)
    if bootstrap > 1 and count >= _FEWEST_FOR_BOOTSTRAP:
        draws = np.random.default_rng(seed).multinomial(count, np.full(count, 1 / count), bootstrap)
        surface, peaks = _resampled(add, draws, thickness, vpvs)
        ratios, depths = np.unravel_index(peaks, shape)
        scatter = np.std([thickness[depths], vpvs[ratios]], axis=1, ddof=1)
    else:
        surface = add(slice(None), vpvs, 1).reshape(shape)
    row, column = np.unravel_index(surface.argmax(), shape)
    surface = surface / (abs(surface[row, column]) or 1)
    rows_within, columns_within = _around_peak(surface, (row, column))

    peak = float(thickness[column]), float(vpvs[row])
    steps = thickness[1] - thickness[0], vpvs[1] - vpvs[0]
    from_vp = np.abs(_shift_with_vp(*peak, vp, slowness.mean())) * vp_error
    errors = np.hypot(np.maximum(scatter, steps), from_vp)
    warnings = []
    ps_delay, *_, latest = phase_delays(thickness[[column]], vp, vp / vpvs[row], slowness.min())
    if ps_delay < _DIRECT_P_WIDTH / np.median(traces.gauss.values):
        warnings.append("The peak is the direct P itself, and has no error: raise the least thickness.")
        errors[:] = np.nan
    elif row in (0, shape[0] - 1) or column in (0, shape[1] - 1):
        warnings.append("The peak is at an edge. So it has no error: widen the range, or distrust it.")
        errors[:] = np.nan
    elif {0, shape[0] - 1} & {*rows_within} or {0, shape[1] - 1} & {*columns_within}:
        warnings.append("The peak reaches an edge: widen the range, or distrust it.")
    if abs(lag := _lag_of_direct_p(traces)) > _LATEST_P:
        warnings.append(
            f"The first peak is at {lag:+.1f} s, as under sediments or with a wrong onset, and one layer "
            "then misleads: the errors are widened for it, and the study station allows for sediments."
        )
        errors = np.hypot(errors, errors_from_dip(*peak, 1.0))  # Only Ps is trusted.
    if count < _FEWEST_FOR_BOOTSTRAP:
        warnings.append("Too few traces for errors.")
    elif scatter[0] > _COMPETING:
        warnings.append("Other peaks compete.")
    change = _change_of(traces) if bootstrap > 1 else 0.0
    arc = one_sided_arc(traces.back_azimuth.values) if bootstrap > 1 and np.isfinite(errors).all() else 0.0
    if change:
        warnings.append(
            "The traces change with back-azimuth, as over a dipping Moho, so the multiples may mislead: "
            "the errors are widened for it."
        )
    elif arc:
        warnings.append(one_sided_warning(arc))
    if change or arc:
        errors = np.hypot(errors, errors_from_dip(*peak, max(change, UNSEEN_CHANGE if arc else 0)))
    if change:
        depth, probability = _deeper_conversion(traces, vp, *peak, thickness)
        if probability:
            warnings.append(f"The Moho may be another interface near {depth:.0f} km: the error includes it.")
            errors[0] = np.hypot(errors[0], math.sqrt(probability) * (depth - peak[0]))
    if latest > time[np.isfinite(traces.radial.values).any(axis=0)][-1]:
        warnings.append("The traces end before PpSs.")
    thickness_error, vpvs_error = errors.tolist()
    thickness_vp_error, vpvs_vp_error = np.where(np.isnan(errors), np.nan, from_vp).tolist()
    return HKStack(
        station=str(traces.station.values[0]),
        count=count,
        thickness=float(thickness[column]),
        vpvs=float(vpvs[row]),
        thickness_error=thickness_error,
        vpvs_error=vpvs_error,
        thickness_range=(float(thickness[columns_within.min()]), float(thickness[columns_within.max()])),
        vpvs_range=(float(vpvs[rows_within.min()]), float(vpvs[rows_within.max()])),
        vp=float(vp),
        longitude=float(traces.longitude.values[0]),
        latitude=float(traces.latitude.values[0]),
        elevation=float(traces.elevation.values[0]),
        warnings=tuple(warnings),
        surface=xr.DataArray(surface, {"vpvs": vpvs, "thickness": thickness}, ("vpvs", "thickness")),
        thickness_vp_error=thickness_vp_error,
        vpvs_vp_error=vpvs_vp_error,
    )


def _resampled(
    add: Callable[[slice, np.ndarray, int], np.ndarray],
    draws: np.ndarray,
    thickness: np.ndarray,
    vpvs: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The stack, and the flat index of each bootstrap sample's peak, found a band of Vp/Vs at a time.

    A sample only weights the traces anew, so all are one matrix product, whose row 0 is the stack.
    """
    count = draws.shape[1]
    draws = np.vstack([np.ones(count), draws]).astype(np.float32)
    surface = np.empty((len(vpvs), len(thickness)), np.float32)
    highest = np.full(len(draws), -np.inf)
    peaks = np.zeros(len(draws), int)
    height = max(_NODES_AT_ONCE // len(thickness), 1)
    for top in range(0, len(vpvs), height):
        band = slice(top, top + height)
        stacks = np.zeros((len(draws), surface[band].size), np.float32)
        for first in range(0, count, _TRACES_AT_ONCE):
            rows = slice(first, min(first + _TRACES_AT_ONCE, count))
            stacks += draws[:, rows] @ add(rows, vpvs[band], rows.stop - first)
        surface[band] = stacks[0].reshape(-1, len(thickness))
        best = stacks.max(axis=1)
        peaks = np.where(best > highest, top * len(thickness) + stacks.argmax(axis=1), peaks)
        highest = np.maximum(highest, best)
    return surface, peaks[1:]


def _shift_with_vp(thickness: float, vpvs: float, vp: float, slowness: float) -> tuple[float, float]:
    """The derivatives of both by Vp that leave the vertical times of P and S, and so all phases, in place."""
    squared_cosine = 1 - (slowness * vp) ** 2
    by_vp = thickness / (vp * squared_cosine)
    return by_vp, (vpvs - (vpvs**2 - (slowness * vp) ** 2) / (vpvs * squared_cosine)) / vp


def _lag_of_direct_p(traces: xr.Dataset) -> float:
    """The time of the mean trace's greatest value near zero."""
    early = traces.radial.sel(time=slice(*_AROUND_P))
    return float(early.time[np.nan_to_num(early.values).sum(axis=0).argmax()]) if early.size else 0.0


def _change_of(traces: xr.Dataset) -> float:
    if np.isnan(traces.back_azimuth.values).all():
        return 0.0
    # Traces of several Gaussians differ for that reason alone.
    gauss = min(float(traces.gauss.min()), _SHARPEST_GAUSS)
    first, last = np.clip(SPAN, *traces.time.values[[0, -1]])
    time = np.arange(first, last, 0.5 / _SHARPEST_GAUSS)
    if len(time) < 2:
        return 0.0
    rows = smoothed(traces, gauss, time)
    rays = traces.slowness.values, traces.back_azimuth.values
    return change_with_back_azimuth(rows, time, *rays, rows.mean(axis=0))


def _deeper_conversion(
    traces: xr.Dataset, vp: float, thickness: float, vpvs: float, depths: np.ndarray
) -> tuple[float, float]:
    """The depth of a rival Ps below the peak, and its share of the two amplitudes; 0 if there is none.

    The multiples of a dipping Moho cancel in the stack, so that a level Conrad can win.
    """
    from scipy.signal import find_peaks

    time = traces.time.values
    stack = np.zeros((1, 1, len(depths)), np.float32)
    radial = np.nan_to_num(traces.radial.values).astype(np.float32)
    slowness = np.array(traces.slowness.values)
    sampling = float(time[0]), float(time[1] - time[0])
    hk_surfaces(
        radial, *sampling, slowness, float(vp), np.array([1.0, 0, 0]), depths, np.array([vpvs]), stack
    )
    amplitude = stack.ravel()
    ps, ppps, _ = phase_delays(np.array([thickness]), vp, vp / vpvs, slowness.mean())
    deepest = _BEFORE_MULTIPLE * thickness * float(np.squeeze(ppps / ps))
    is_own = (depths >= thickness) & (depths <= _SAME_INTERFACE * thickness)
    is_below = (depths > _SAME_INTERFACE * thickness) & (depths < deepest)
    own = amplitude[is_own].max(initial=0)
    rivals = [index for index in find_peaks(amplitude)[0] if is_below[index]]
    best = max(rivals, key=lambda index: amplitude[index], default=None)
    if best is None or amplitude[best] <= _WEAKEST_RIVAL * own:
        return 0.0, 0.0
    return float(depths[best]), float(amplitude[best] / (amplitude[best] + own))


def _around_peak(surface: np.ndarray, peak: tuple) -> tuple[np.ndarray, ...]:
    """The rows and columns inside the 90 % contour that holds the peak."""
    from scipy import ndimage

    patches, _ = ndimage.label(surface >= min(0.9, surface[peak]), np.ones((3, 3)))
    return np.nonzero(patches == patches[peak])
