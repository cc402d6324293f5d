"""All nodes adjusted together, and their uncertainties.

The searches find the right valley at each node, but neighbours share their bundles and trade off against
each other. Gauss-Newton steps on the whole mesh settle that, and their normal equations give the errors.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from compute.converted.tomography.bundles import Bundles
from compute.converted.tomography.crust import QUANTITIES, Crust
from compute.converted.tomography.forward import Forward
from compute.converted.tomography.unknowns import Unknowns

__all__: list[str] = []

_NUDGE = 1e-4  # km or km/s, for finite differences
_LEAST_NOISE = 1e-4  # so that exact data do not weigh infinitely
_STEPS = 12
_AT_ONCE = 256


@dataclass(frozen=True)
class JointProblem:
    """`start` holds each node's starting column and `prior` its unknowns there. Only `active` nodes change.

    `pairs` are the neighbours, as places in `active`, whose corrections to the start should be alike.
    """

    unknowns: Unknowns
    forward: Forward
    bundles: Bundles
    start: np.ndarray
    prior: np.ndarray
    active: np.ndarray
    pairs: np.ndarray

    @classmethod
    def on_mesh(
        cls, start: Crust, prior: np.ndarray, bundles: Bundles, unknowns: Unknowns, forward: Forward
    ) -> "JointProblem":
        around = start.neighbours(np.unique(bundles.node))[0]
        active = np.union1d(bundles.sampler.nodes, around[around >= 0])
        others, squared = start.neighbours(active)
        first, side = np.nonzero((others > active[:, None]) & (squared == 1) & np.isin(others, active))
        pairs = np.column_stack([first, np.searchsorted(active, others[first, side])])
        return cls(unknowns, forward, bundles, start.values, prior, active, pairs)

    def columns(self, points: np.ndarray) -> np.ndarray:
        return self.bundles.sampler.columns(self.unknowns.apply(points, self.start))

    def synthetics(self, points: np.ndarray) -> np.ndarray:
        return self.forward.fit(self.columns(points), self.bundles.slowness, self.bundles.stack)

    def misfits(self, points: np.ndarray) -> np.ndarray:
        return self.forward.misfit(self.columns(points), self.bundles.slowness, self.bundles.stack)

    def refine(self, points: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
        """The most probable points near these, within the bounds."""
        precision = self._prior_precision()

        def departure(trial: np.ndarray) -> np.ndarray:
            return (trial - self.prior)[self.active].ravel()

        def cost(trial: np.ndarray, samples: np.ndarray) -> float:
            # Each stack's noise is unknown, which makes its likelihood the logarithm of its misfit.
            data = samples @ np.log(self.misfits(trial) ** 2 + _LEAST_NOISE**2)
            return float(data + departure(trial) @ (precision @ departure(trial)))

        for _ in range(_STEPS):
            normal, pull, samples = self._linearise(points)
            pull -= precision @ departure(points)
            here, low, high = (values[self.active].ravel() for values in (points, lower, upper))
            free = np.flatnonzero(~(((here <= low) & (pull <= 0)) | ((here >= high) & (pull >= 0))))
            step = np.zeros(len(here))
            step[free] = splu((normal + precision)[free][:, free].tocsc()).solve(pull[free])
            before = cost(points, samples)
            for length in (1, 0.5, 0.2, 0.05):
                trial = points.copy()
                trial[self.active] = np.clip(here + length * step, low, high).reshape(len(self.active), -1)
                trial = self.unknowns.realised(trial, self.start)
                if (gain := before - cost(trial, samples)) > 0:
                    points = trial
                    break
            if not gain > 0.1:
                break
        return points

    def errors(self, points: np.ndarray) -> np.ndarray:
        """Each unknown's marginal standard deviation; far from all rays, that of its bounds."""
        factors = splu((self._linearise(points)[0] + self._prior_precision()).tocsc())
        size = factors.shape[0]
        variance = np.empty(size)
        for first in range(0, size, _AT_ONCE):
            width = min(_AT_ONCE, size - first)
            variance[first : first + width] = factors.solve(np.eye(size, width, -first)).diagonal(-first)
        errors = np.tile(self._spread, (len(points), 1))
        errors[self.active] = np.sqrt(variance).reshape(len(self.active), -1)
        return errors

    @property
    def _spread(self) -> np.ndarray:
        return np.maximum(self.unknowns.upper - self.unknowns.lower, 1e-6) / np.sqrt(12)

    def _prior_precision(self) -> sparse.csr_array:
        count = len(self.active)
        ends = (np.repeat(np.arange(len(self.pairs)), 2), self.pairs.ravel())
        differences = sparse.csr_array(
            (np.tile([1.0, -1.0], len(self.pairs)), ends), (len(self.pairs), count)
        )
        # A node has two pairs to its name, so each pair carries half the weight.
        alike = sparse.kron(
            differences.T @ differences, sparse.diags_array(self.unknowns.roughness**-2.0 / 2)
        )
        return sparse.csr_array(alike + sparse.diags_array(np.tile(self._spread**-2.0, count)))

    def _linearise(self, points: np.ndarray) -> tuple[sparse.csr_array, np.ndarray, np.ndarray]:
        """The data's normal matrix and right-hand side, and each stack's number of independent samples."""
        bundles = self.bundles
        size = len(self.unknowns)
        start = self.start[self.active]
        here = points[self.active]
        # Backward, because a Conrad that rests on the Moho can only rise.
        nudged = self.unknowns.apply(here[:, None] - _NUDGE * np.eye(size), start[:, None])
        by_unknown = (self.unknowns.apply(here, start)[:, None] - nudged) / _NUDGE
        varying = np.flatnonzero(np.abs(by_unknown).max(axis=(0, 1)) > 1e-9)

        columns = self.columns(points)
        synthetic = self.synthetics(points)
        residual = bundles.stack - synthetic
        slopes = np.empty((len(bundles), len(varying), residual.shape[1]))
        for index, shift in enumerate(_NUDGE * np.eye(QUANTITIES)[varying]):
            slopes[:, index] = (
                self.forward.fit(columns + shift, bundles.slowness, bundles.stack) - synthetic
            ) / _NUDGE
        samples = _independent_samples(residual, slopes, bundles.station)
        weight = samples / (np.vecdot(residual, residual) + residual.shape[1] * _LEAST_NOISE**2)

        place = np.searchsorted(self.active, bundles.sampler.nodes[:, varying])
        entries = bundles.sampler.weights[:, varying, :, None] * by_unknown[place, :, varying[:, None]]
        rows = np.broadcast_to(
            np.arange(len(bundles) * len(varying)).reshape(len(bundles), -1, 1, 1), entries.shape
        )
        where = rows.ravel(), (place[..., None] * size + np.arange(size)).ravel()
        chain = sparse.csr_array((entries.ravel(), where), (len(bundles) * len(varying), here.size))
        blocks = weight[:, None, None] * (slopes @ slopes.transpose(0, 2, 1))
        diagonal = sparse.bsr_array((blocks, np.arange(len(bundles)), np.arange(len(bundles) + 1)))
        pull = weight[:, None] * np.vecdot(slopes, residual[:, None])
        return sparse.csr_array(chain.T @ diagonal @ chain), chain.T @ pull.ravel(), samples


def _independent_samples(residual: np.ndarray, slopes: np.ndarray, station: np.ndarray) -> np.ndarray:
    """How many independent samples each stack is worth: far fewer than it has.

    The residual is smooth in time, and what the model cannot explain beneath a station is in all its stacks.
    """
    unit = residual / np.maximum(np.linalg.norm(residual, axis=1, keepdims=True), 1e-12)
    noise = np.mean(np.abs(np.fft.fft(unit)) ** 2, axis=0)
    signal = np.mean(np.abs(np.fft.fft(slopes[:: 1 + len(slopes) // 200])) ** 2, axis=0)
    signal = signal[signal.sum(axis=1) > 0]
    in_time = max(1.0, float(np.mean(signal @ noise / signal.sum(axis=1))))

    _, index, stacks = np.unique(station, return_inverse=True, return_counts=True)
    sums = np.zeros((len(stacks), unit.shape[1]))
    np.add.at(sums, index, unit)
    shared = np.clip(((sums**2).sum() - (unit**2).sum()) / max(1, stacks @ (stacks - 1)), 0, 1)
    return residual.shape[1] / in_time / (1 + (stacks[index] - 1) * shared)
