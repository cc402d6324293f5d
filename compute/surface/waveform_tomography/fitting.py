"""Step one of partitioned waveform inversion: one record's path average (Zielhuis 1992, 5.2, 5.3 and 6.3)."""

from dataclasses import dataclass, replace
from operator import itemgetter

import numpy as np
from scipy import fft
from scipy.optimize import least_squares

from compute.surface import basis
from compute.surface.synthetics import ModeSum
from compute.surface.windows import Window, misfit_of, unit

__all__: list[str] = []

_PRIOR = np.array([4.0, 4, 4, 4, 3, 2, 2, 1.5, 1.5, 0.7])  # per cent: the expected size of each parameter
_LEAST_MARGIN = 0.01
_MARGIN_SHARE = 0.25
_USEFUL_ERROR = 4.0  # per cent
_FREQUENCY_STEP = 1.4
_JOINT_UP_TO = 0.035  # Hz
_ENVELOPE_DAMPING = 0.002
_NEAR = 2550.0  # km, or 23°


@dataclass(frozen=True)
class PathFit:
    """``anomaly`` is Vs in per cent for each depth function. Row k of ``directions``, times the true anomaly,
    is ``values[k]`` ± ``errors[k]``, and these errors are independent."""

    windows: list[Window]
    anomaly: np.ndarray
    misfit: float
    margin: float
    directions: np.ndarray
    values: np.ndarray
    errors: np.ndarray


def total_misfit(total: ModeSum, observed: np.ndarray, windows: list[Window], synthetic: np.ndarray) -> float:
    each = [misfit_of(window.cut(total, observed), window.cut(total, synthetic)) for window in windows]
    return float(np.average(each, weights=[window.weight for window in windows]))


class _Objective:
    """The residuals of windows of equal energy, and their derivatives."""

    def __init__(self, total: ModeSum, observed: np.ndarray, windows: list[Window]) -> None:
        self.total = total
        self.windows = windows
        self.targets = [unit(window.cut(total, observed)) for window in windows]
        self.weights = np.sqrt([window.weight / sum(each.weight for each in windows) for window in windows])

    def __call__(self, anomaly: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        spectra = self.total.with_derivatives(anomaly)
        residuals = []
        slopes = []
        for window, target, weight in zip(self.windows, self.targets, self.weights, strict=True):
            traces = window.cut(self.total, spectra)
            traces /= max(np.linalg.norm(traces[0]), 1e-300)
            residuals.append(weight * (traces[0] - target))
            slopes.append(weight * (traces[1:] - np.outer(traces[1:] @ traces[0], traces[0])))
        return np.concatenate(residuals), np.hstack(slopes).T

    def minimised(self, start: np.ndarray, margin: float) -> tuple[float, np.ndarray]:
        """A parameter of its expected size costs ``margin`` of misfit."""
        prior = np.diag(np.sqrt(margin) / _PRIOR)
        slope = np.empty(0)

        def residuals(anomaly: np.ndarray) -> np.ndarray:
            nonlocal slope
            values, slope = self(anomaly)
            return np.concatenate([values, prior @ anomaly])

        # The solver asks for derivatives only where it has just asked for values.
        found = least_squares(
            residuals, start, lambda _: np.vstack([slope, prior]), x_scale=_PRIOR / 4, ftol=2e-3, max_nfev=20
        )
        return 2 * found.cost, found.x


def _envelope_start(total: ModeSum, observed: np.ndarray, window: Window) -> np.ndarray:
    """The crust and the lid that best match the envelope, which has no cycles to skip."""
    levels = np.arange(-3.0, 3.1)
    crust = np.eye(len(_PRIOR))[0]
    mantle = np.array([0, 1, 1, 1, 0.5, 0, 0, 0, 0, 0])
    trials = np.array([4 * a * crust + 2 * b * mantle for a in levels for b in levels])
    spectra = np.array([observed, *map(total.spectrum, trials)]) * total.passband(
        window.lowest, window.highest
    )
    envelopes = np.abs(fft.ifft(spectra, total.count)) * window.taper(total.time)
    misfits = np.array([misfit_of(envelopes[0], each) for each in envelopes[1:]])
    sizes = ((trials / _PRIOR) ** 2).sum(axis=1)
    return trials[np.argmin(misfits + _ENVELOPE_DAMPING * sizes)]


def _stages(total: ModeSum, windows: list[Window]) -> list[list[Window]]:
    """Ever higher frequencies. Near the source, S and the Rayleigh wave begin in one window."""
    top = max(window.highest for window in windows)
    highest = _FREQUENCY_STEP * windows[0].lowest
    stages = []
    while highest < top / 1.1:
        stage = [replace(window, highest=min(window.highest, highest)) for window in windows]
        is_joint = total.distance < _NEAR and highest < _JOINT_UP_TO
        stages.append([replace(stage[0], start=stage[-1].start)] if is_joint else stage)
        highest *= _FREQUENCY_STEP
    return [*stages, windows]


def fit_path(
    total: ModeSum, observed: np.ndarray, windows: list[Window], margin: float | None = None
) -> PathFit:
    """``margin`` is ε, the rise in misfit that is still acceptable; by default a quarter of what is left."""
    objectives = [_Objective(total, observed, stage) for stage in _stages(total, windows)]
    outcomes = []
    for anomaly in (_envelope_start(total, observed, windows[0]), np.zeros(len(basis.NAMES))):
        for objective in objectives:
            cost, anomaly = objective.minimised(anomaly, _LEAST_MARGIN)
        outcomes.append((cost, anomaly))
    _, anomaly = min(outcomes, key=itemgetter(0))

    residuals, slope = objectives[-1](anomaly)
    misfit = float(residuals @ residuals)
    margin = margin or max(_LEAST_MARGIN, _MARGIN_SHARE * misfit)
    curvature, vectors = np.linalg.eigh(2 * slope.T @ slope)
    useful = np.flatnonzero(curvature > 2 * margin / _USEFUL_ERROR**2)[::-1]
    directions = vectors.T[useful]
    curvature = curvature[useful]
    # One undamped step takes the prior's pull out of the constraints, since step two damps again.
    values = directions @ anomaly - 2 * directions @ (residuals @ slope) / curvature
    return PathFit(windows, anomaly, misfit, margin, directions, values, np.sqrt(2 * margin / curvature))
