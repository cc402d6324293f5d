"""Runs one station's ladders of chains in rounds, until they agree."""

import time
import zlib
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from compute.contracts.study import Context
from compute.errors import InputError
from compute.inverse.convergence import effective_size, r_hat
from compute.joint.station import _chain
from compute.joint.station._rock import layers_of
from compute.joint.station.moho import Columns, mohos_of
from compute.joint.station.problem import CHAIN, MOST_FADING, SAMPLE, SAMPLE_FIELDS, Bounds, Curves, Traces
from compute.joint.station.settings import StationSettings

__all__: list[str] = []

LADDERS = 4
CHECKED_DEPTHS = (2.0, 10.0, 20.0, 40.0, 60.0)  # km, at which the chains must agree on Vs
AGREED_R_HAT = 1.05
_LEAST_EFFECTIVE = 200
_BETAS = np.array([1.0, 0.68, 0.42])
_SWEEPS = 5000  # of a round
_KEPT = 50  # samples from each ladder's round
_WARMING = (0.1, 0.3, 0.6)  # factors on the _BETAS in the first rounds, so that no start is a trap
_FEWEST_ROUNDS = 2 * len(_WARMING) + 2
_HOPELESS = 12.0  # in the logarithm of the likelihood, below what another ladder usually has
_MOST_CHECKED = 1000  # samples of a ladder
_ROUND = LADDERS * len(_BETAS) * _SWEEPS  # iterations


class Problem(NamedTuple):
    station: str
    bounds: Bounds
    traces: Traces
    curves: Curves


class Agreement(NamedTuple):
    r_hat: float
    effective_size: float


@dataclass(frozen=True)
class Run:
    """`samples` is (LADDERS, draws), from the run's last three quarters. `agreement` is by quantity."""

    samples: np.ndarray
    iterations: int
    stopped: Literal["agreed", "time limit", "iterations"]
    agreement: dict[str, Agreement]


def bounds_of(settings: StationSettings) -> Bounds:
    return Bounds(*settings.layers, settings.depth, *settings.vs, *settings.vpvs)


def columns_of(samples: np.ndarray, bounds: Bounds) -> Columns:
    return Columns.of(layers_of(samples.ravel(), bounds.most))


def sample(problem: Problem, settings: StationSettings, context: Context) -> Run:
    """Every round of every ladder has its own random numbers, so workers do not change the result."""
    seed = settings.seed, zlib.crc32(problem.station.encode())
    context.progress(0, "Preparing the chains")
    ladders = [_first_states(problem, np.random.default_rng([*seed, ladder])) for ladder in range(LADDERS)]
    _advance(problem, seed, 0, _KEPT, (0, ladders[0]))  # Compiling is not counted against the limit.
    began = time.perf_counter()
    wanted = max(-(-settings.iterations // _ROUND), _FEWEST_ROUNDS) if settings.iterations else None
    history: list[np.ndarray] = []
    burnt = len(_WARMING) + 1  # rounds
    while True:
        done = (
            len(history) / wanted if wanted else min((time.perf_counter() - began) / settings.time_limit, 1)
        )
        work = partial(_advance, problem, seed, len(history), _SWEEPS)
        moved = context.map(work, enumerate(ladders), f"Sampling beneath {problem.station}", (done, done))
        ladders = [chains for chains, _ in moved]
        history.append(np.array([kept for _, kept in moved]))
        if len(history) > len(_WARMING) and (rescued := _rescued(ladders, history[-1])):
            ladders = rescued
            burnt = len(history) - 1
        if len(history) < (wanted or _FEWEST_ROUNDS):
            continue
        samples = np.concatenate(history[max(burnt, len(history) // 4) :], axis=1)
        samples = samples[:, :: -(-samples.shape[1] // _MOST_CHECKED)]
        agreement = _agreement(samples, problem.bounds)
        finish = partial(Run, samples, len(history) * _ROUND, agreement=agreement)
        if wanted:
            return finish("iterations")
        if all(
            each.r_hat < AGREED_R_HAT and each.effective_size >= _LEAST_EFFECTIVE
            for each in agreement.values()
        ):
            return finish("agreed")
        if (time.perf_counter() - began) * (1 + 1 / len(history)) > settings.time_limit:
            return finish("time limit")


def _rescued(ladders: list[np.ndarray], samples: np.ndarray) -> list[np.ndarray] | None:
    """A ladder that is trapped in a far worse fit goes on from the best one's states. None if none is."""
    fits = samples["rf_fit"] + samples["curve_fit"]
    usual = np.median(fits, axis=1)
    is_trapped = fits.max(axis=1) < usual.max() - _HOPELESS
    if not is_trapped.any():
        return None
    return [
        ladders[usual.argmax()] if trapped else own for own, trapped in zip(ladders, is_trapped, strict=True)
    ]


def _first_states(problem: Problem, random: np.random.Generator) -> np.ndarray:
    """Unlike one another, with Vs that rises downward: such a column has every mode."""
    bounds = problem.bounds
    chains = np.zeros(len(_BETAS), CHAIN)
    for chain in chains:
        count = int(np.clip(random.integers(2, 7), bounds.fewest, bounds.most))
        depths = np.sort(random.uniform(0, min(0.9 * bounds.depth, 70), count - 1))
        crust = np.sort(random.uniform(3.0, 4.0, count - 1))
        chain["count"] = count
        chain["thickness"][: count - 1] = np.diff(depths, prepend=0)
        chain["slowness"][:count] = 1 / np.append(crust, random.uniform(4.1, bounds.fastest))
        chain["vpvs"] = random.uniform(bounds.least_vpvs, bounds.most_vpvs)
        chain["soft_vpvs"] = 2.0
        chain["fading"] = MOST_FADING / 4
        chain["noise"] = 0.6
    _chain.evaluate(chains, *problem[1:])
    is_sound = np.isfinite(chains["log_prior"] + chains["rf_fit"] + chains["curve_fit"])
    if not is_sound.any():
        raise InputError(f"No layered crust predicts the data of {problem.station}: check their units.")
    return chains[np.resize(np.flatnonzero(is_sound), len(chains))]


def _advance(
    problem: Problem, seed: tuple[int, int], number: int, sweeps: int, task: tuple[int, np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """One ladder through the round of this `number`: its last states, and its samples."""
    ladder, chains = task
    chains = chains.copy()
    dice = np.random.default_rng([*seed, ladder, number + 1]).random((sweeps, len(chains), _chain.DICE))
    betas = _BETAS * (_WARMING[number] if number < len(_WARMING) else 1)
    kept = np.empty(_KEPT, CHAIN)
    _chain.advance(chains, betas, *problem[1:], dice, kept)
    return chains, kept[list(SAMPLE_FIELDS)].astype(SAMPLE)


def _agreement(samples: np.ndarray, bounds: Bounds) -> dict[str, Agreement]:
    columns = columns_of(samples, bounds)
    depths = np.array([depth for depth in CHECKED_DEPTHS if depth < bounds.depth])
    quantities = {"moho": np.nan_to_num(mohos_of(columns), nan=bounds.depth)}
    quantities |= {f"vs_{depth:g}_km": vs for depth, vs in zip(depths, columns.vs_at(depths).T, strict=True)}
    chains = {name: values.reshape(samples.shape) for name, values in quantities.items()}
    return {name: Agreement(r_hat(values), effective_size(values)) for name, values in chains.items()}
