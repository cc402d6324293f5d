"""Whether the traces at a node show a Moho at all, and whether another would explain them as well.

Both come from one scan of every depth and Vp/Vs within the bounds, so neither depends on where a search went.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compute.converted.tomography import crust as at
from compute.converted.tomography.forward import Forward
from compute.converted.tomography.joint import JointProblem
from compute.converted.tomography.rounds import SelectedTraces
from compute.converted.tomography.settings import TomographySettings
from compute.converted.tomography.unknowns import crustal_vpvs

__all__: list[str] = []

LEVEL = 0.01  # how often noise may pass for a Moho
FEWEST_EVENTS = 8  # with fewer, too many draws of their signs are all alike
LATE = 3.0  # s: before this, the direct P and the sediments are alike in every trace, Moho or none
_FLIPS = 999
# Steps of the scan, times the Gaussian: each moves the multiples by about half a pulse.
_DEPTH_STEP = 1.75  # km
_VPVS_STEP = 0.075
_SAME_MOHO = 1.5  # km: nearer than this, the normal equations give the error


class Verdict(NamedTuple):
    """For a node. `chance` is how often its events, given random signs, match any crust as well as they do.

    `explained` is the fit's share of the stacks' late power, and `noise` the misfit that the scatter of the
    traces would leave. Rival crusts have the probability `rivalry`, and add `moho_variance` in km².
    """

    chance: float
    explained: float
    noise: float
    rivalry: float
    moho_variance: float

    @property
    def is_significant(self) -> bool:
        return self.chance <= LEVEL and self.explained > 0


@dataclass(frozen=True)
class NodeScan:
    """One node's bundles, and its traces: each has a row of `waveforms`, a `bundle` and an `event`."""

    forward: Forward
    columns: np.ndarray
    rays: np.ndarray
    stack: np.ndarray
    waveforms: np.ndarray
    bundle: np.ndarray
    event: np.ndarray
    depths: tuple[float, float] | None
    ratios: tuple[float, float]
    seed: tuple[int, ...]

    def judge(self) -> Verdict:
        time = self.forward.time
        late = time >= min(LATE, time[len(time) // 2])
        count = np.bincount(self.bundle)
        deeper, trials = self._trials()
        synthetics = np.nan_to_num(self.forward.fit(trials, self.rays, self.stack)[..., late])
        stack = self.stack[:, late]
        fitted = self.forward.fit(self.columns, self.rays, self.stack)
        # Deconvolution of noisy records loses amplitude, which says nothing against a Moho.
        gain = count @ (self.stack * fitted).sum(axis=1) / _power(fitted, count)
        explained = 1 - _power(stack - gain * fitted[:, late], count) / _power(stack, count)

        # What the model cannot explain is the same in all of a node's stacks, so together they count as one.
        samples = np.ptp(time[late]) * self.forward.gauss / np.sqrt(np.pi)
        misfits = ((synthetics - stack) ** 2).sum(axis=2) @ count + 1e-30
        likelihood = (misfits / misfits.min()) ** (-samples / 2)
        rivals = likelihood / likelihood.sum() * (np.abs(deeper) > _SAME_MOHO)

        scatter = np.bincount(self.bundle, ((self.waveforms - self.stack[self.bundle]) ** 2).mean(axis=1))
        noise = np.sqrt(scatter / np.maximum(count - 1, 1) / count)
        return Verdict(
            chance=self._chance(synthetics, self.waveforms[:, late]),
            explained=float(explained),
            noise=float(np.average(noise, weights=count)),
            rivalry=float(rivals.sum()),
            moho_variance=float(rivals @ deeper**2),
        )

    def _trials(self) -> tuple[np.ndarray, np.ndarray]:
        """How much deeper each trial's Moho is, and its columns as (trial, bundle, entry)."""
        gauss = self.forward.gauss
        mean = self.columns.mean(axis=0)
        vpvs = float(crustal_vpvs(mean))
        depths = _steps_from(mean[at.MOHO], self.depths, _DEPTH_STEP / gauss) if self.depths else np.zeros(1)
        deeper, higher = (
            each.reshape(-1, 1)
            for each in np.meshgrid(depths, _steps_from(vpvs, self.ratios, _VPVS_STEP / gauss))
        )
        trials = np.repeat(self.columns[None], len(deeper), axis=0)
        trials[..., at.MOHO] += deeper
        trials[..., at.CONRAD] = np.minimum(trials[..., at.CONRAD], trials[..., at.MOHO] - at.THINNEST)
        trials[..., at.CRYSTALLINE_VS] /= (1 + higher / vpvs)[..., None]
        trials[..., at.MOHO_SLOPES :] *= (1 + deeper / mean[at.MOHO])[..., None]
        return deeper.ravel(), trials

    def _chance(self, synthetics: np.ndarray, waveforms: np.ndarray) -> float:
        """A sign is drawn for each event, since the traces of one share the noise of its source."""
        matches = np.zeros((self.event.max() + 1, len(synthetics)))
        for bundle in range(synthetics.shape[1]):
            own = self.bundle == bundle
            np.add.at(matches, self.event[own], waveforms[own] @ synthetics[:, bundle].T)
        matches /= np.sqrt((synthetics**2).sum(axis=2) @ np.bincount(self.bundle)) + 1e-30
        signs = np.random.default_rng(self.seed).choice([-1.0, 1.0], (_FLIPS, len(matches)))
        as_good = (signs @ matches).max(axis=1) >= matches.sum(axis=0).max() * (1 - 1e-9)
        return (1 + int(as_good.sum())) / (1 + _FLIPS)


def _power(rows: np.ndarray, count: np.ndarray) -> float:
    return max(float(count @ (rows**2).sum(axis=1)), 1e-30)


def _steps_from(value: float, bounds: tuple[float, float], step: float) -> np.ndarray:
    """Changes that span the bounds. They straddle zero, or the fitted crust would have an unfair lead."""
    low, high = (bound - value for bound in bounds)
    steps = step * (np.arange(np.ceil(low / step - 0.5), np.floor(high / step - 0.5) + 1) + 0.5)
    return steps if len(steps) else np.zeros(1)


def node_scans(
    problem: JointProblem,
    points: np.ndarray,
    data: SelectedTraces,
    settings: TomographySettings,
) -> list[NodeScan]:
    """For each node that has bundles, in the order of their numbers."""
    bundles = problem.bundles
    columns = problem.columns(points)
    events = data.events
    scans = []
    for node in np.unique(bundles.node):
        own = np.flatnonzero(bundles.node == node)
        inside = np.isin(bundles.group, own)
        traces = bundles.members[inside]
        scan = NodeScan(
            forward=problem.forward,
            columns=columns[own],
            rays=bundles.rays[own],
            stack=bundles.stack[own],
            waveforms=data.waveforms[traces],
            bundle=np.searchsorted(own, bundles.group[inside]),
            event=np.unique_inverse(events[traces]).inverse_indices,
            depths=settings.moho if "moho" in problem.unknowns.names else None,
            ratios=settings.vpvs,
            seed=(settings.seed, int(node)),
        )
        scans.append(scan)
    return scans
