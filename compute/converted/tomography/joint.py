"""All nodes adjusted together, and their uncertainties.

The searches find the right valley at each node, but neighbours share their bundles and trade off against
each other. Gauss-Newton steps on the whole mesh settle that, and their normal equations give the errors.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from compute.converted.tomography.bundles import Bundles
from compute.converted.tomography.crust import CRYSTALLINE_VP, Crust
from compute.converted.tomography.forward import Forward
from compute.converted.tomography.unknowns import Unknowns

__all__: list[str] = []

_NUDGE = 1e-4  # km or km/s, for finite differences
_LEAST_NOISE = 1e-4  # so that exact data do not weigh infinitely
_STEPS = 12
_AT_ONCE = 256
_TILT = 4.0  # how many times rougher the Moho's correction may be, as long as it is plane


@dataclass(frozen=True)
class _Linearised:
    """`slopes` are the synthetics' by the columns' entries, and `chain` those entries' by the unknowns.

    `samples` is each stack's number of independent samples, and `weight` that of each of its samples.
    """

    residual: np.ndarray
    slopes: np.ndarray
    chain: sparse.csr_array
    samples: np.ndarray
    weight: np.ndarray

    @property
    def normal(self) -> sparse.csr_array:
        count = len(self.weight)
        blocks = self.weight[:, None, None] * (self.slopes @ self.slopes.transpose(0, 2, 1))
        diagonal = sparse.bsr_array((blocks, np.arange(count), np.arange(count + 1)))
        return sparse.csr_array(self.chain.T @ diagonal @ self.chain)

    def pull(self, waveforms: np.ndarray) -> np.ndarray:
        """The right-hand side of the normal equations for fitting these."""
        return self.chain.T @ (self.weight[:, None] * np.vecdot(self.slopes, waveforms[:, None])).ravel()


@dataclass(frozen=True)
class JointProblem:
    """`start` holds each node's starting column and `prior` its unknowns there. Only `active` nodes change.

    `pairs` are the neighbours, as places in `active`, whose corrections to the start should be alike.
    With dips, the Moho's correction is held straight along each of the `triples` instead, so it may tilt.
    """

    unknowns: Unknowns
    forward: Forward
    bundles: Bundles
    start: np.ndarray
    prior: np.ndarray
    active: np.ndarray
    pairs: np.ndarray
    triples: np.ndarray

    @classmethod
    def on_mesh(
        cls, start: Crust, prior: np.ndarray, bundles: Bundles, unknowns: Unknowns, forward: Forward
    ) -> "JointProblem":
        around = start.neighbours(np.unique(bundles.node))[0]
        active = np.union1d(bundles.sampler.nodes, around[around >= 0])
        others, squared = start.neighbours(active)
        first, side = np.nonzero((others > active[:, None]) & (squared == 1) & np.isin(others, active))
        pairs = np.column_stack([first, np.searchsorted(active, others[first, side])])
        triples = _in_line(active, pairs) if bundles.arrivals is not None else np.empty((0, 3), int)
        return cls(unknowns, forward, bundles, start.values, prior, active, pairs, triples)

    def columns(self, points: np.ndarray) -> np.ndarray:
        return self.bundles.sampler.columns(self.unknowns.apply(points, self.start))

    def synthetics(self, points: np.ndarray) -> np.ndarray:
        return self.forward.fit(self.columns(points), self.bundles.rays, self.bundles.stack)

    def misfits(self, points: np.ndarray) -> np.ndarray:
        return self.forward.misfit(self.columns(points), self.bundles.rays, self.bundles.stack)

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
            linear = self._linearise(points)
            normal = linear.normal
            samples = linear.samples
            pull = linear.pull(linear.residual) - precision @ departure(points)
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

    def errors(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each unknown's marginal standard deviation, and how far it moves for each km/s of the fixed Vp.

        Far from all rays, the deviation is that of its bounds.
        """
        linear = self._linearise(points)
        factors = splu((linear.normal + self._prior_precision()).tocsc())
        size = factors.shape[0]
        variance = np.empty(size)
        for first in range(0, size, _AT_ONCE):
            width = min(_AT_ONCE, size - first)
            variance[first : first + width] = factors.solve(np.eye(size, width, -first)).diagonal(-first)
        errors = np.tile(self.unknowns.spread, (len(points), 1))
        errors[self.active] = np.sqrt(variance).reshape(len(self.active), -1)

        faster = self.start.copy()
        faster[:, CRYSTALLINE_VP] += _NUDGE
        change = (self.synthetics(points) - replace(self, start=faster).synthetics(points)) / _NUDGE
        by_vp = np.zeros(points.shape)
        by_vp[self.active] = factors.solve(linear.pull(change)).reshape(len(self.active), -1)
        return errors, by_vp

    def _prior_precision(self) -> sparse.csr_array:
        count = len(self.active)
        tilts = (np.array(self.unknowns.names) == "moho") & (len(self.triples) > 0)
        weights = self.unknowns.roughness**-2.0
        # A node has two pairs to its name, so each pair carries half the weight. A bend is two pairs' worth.
        alike = _squared(self.pairs, (1, -1), count, np.where(tilts, weights / _TILT**2, weights) / 2)
        straight = _squared(self.triples, (1, -2, 1), count, tilts * weights / 4)
        return sparse.csr_array(
            alike + straight + sparse.diags_array(np.tile(self.unknowns.spread**-2.0, count))
        )

    def _linearise(self, points: np.ndarray) -> _Linearised:
        bundles = self.bundles
        sampler = bundles.sampler
        size = len(self.unknowns)
        start = self.start[self.active]
        here = points[self.active]
        # Backward, because a Conrad that rests on the Moho can only rise.
        nudged = self.unknowns.apply(here[:, None] - _NUDGE * np.eye(size), start[:, None])
        by_unknown = ((self.unknowns.apply(here, start)[:, None] - nudged) / _NUDGE)[..., sampler.sources]
        varying = np.flatnonzero(
            (np.abs(by_unknown).max(axis=(0, 1)) > 1e-9) & sampler.weights.any(axis=(0, 2))
        )

        columns = self.columns(points)
        synthetic = self.synthetics(points)
        residual = bundles.stack - synthetic
        slopes = np.empty((len(bundles), len(varying), residual.shape[1]))
        for index, shift in enumerate(_NUDGE * np.eye(columns.shape[1])[varying]):
            slopes[:, index] = (
                self.forward.fit(columns + shift, bundles.rays, bundles.stack) - synthetic
            ) / _NUDGE
        samples = _independent_samples(residual, slopes, bundles.station)
        weight = samples / (np.vecdot(residual, residual) + residual.shape[1] * _LEAST_NOISE**2)

        place = np.searchsorted(self.active, sampler.nodes[:, varying])
        entries = sampler.weights[:, varying, :, None] * by_unknown[place, :, varying[:, None]]
        rows = np.arange(len(bundles) * len(varying)).reshape(len(bundles), -1, 1, 1)
        where = (
            np.broadcast_to(rows, entries.shape).ravel(),
            (place[..., None] * size + np.arange(size)).ravel(),
        )
        chain = sparse.csr_array((entries.ravel(), where), (rows.size, here.size))
        return _Linearised(residual, slopes, chain, samples, weight)


def _in_line(active: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """Each three neighbours in a row or a column, as places in `active`."""
    onward = {(first, active[second] - active[first]): second for first, second in pairs.tolist()}
    triples = [
        (first, second, onward[second, stride])
        for (first, stride), second in onward.items()
        if (second, stride) in onward
    ]
    return np.array(triples, int).reshape(-1, 3)


def _squared(
    nodes: np.ndarray, stencil: tuple[int, ...], count: int, weights: np.ndarray
) -> sparse.csr_array:
    """The precision of a difference over each row of `nodes`, with a weight for each unknown."""
    where = np.repeat(np.arange(len(nodes)), len(stencil)), nodes.ravel()
    differences = sparse.csr_array(
        (np.tile(np.array(stencil, float), len(nodes)), where), (len(nodes), count)
    )
    return sparse.kron(differences.T @ differences, sparse.diags_array(weights))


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
