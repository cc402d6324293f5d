"""A ladder of chains at rising temperatures, which swap their states.

Each proposal is judged by the prior and the receiver functions first, and only then by the dearer dispersion.
That delayed acceptance leaves the posterior as it is (Christen and Fox 2005).
"""

import math
from typing import Any

import numpy as np

from compute.converted._propagator import new_scratch
from compute.jit import kernel, lean_kernel
from compute.joint.station import _moves
from compute.joint.station._curves import curve_fit
from compute.joint.station._rock import fill_layers, log_prior
from compute.joint.station._traces import predict_stacks, stack_fit, weigh_components
from compute.joint.station.problem import CURVE_BIAS, FIRST_CURVE, MOST_LAYERS, Bounds, Curves, Traces

# The uniform numbers that one iteration takes.
_MOVE, _WHERE, _HOW, _SIZE, _FIRST_TEST, _SECOND_TEST, _SWAP, DICE = range(8)
_NOISE_SHARE = 0.12  # of the iterations
_STEP_RANGE = 100.0  # Steps are of all sizes at once, so none needs tuning to the data.


@lean_kernel
def _step(uniform: float) -> float:
    """From -1 to 1, and uniform in the logarithm of its size."""
    return math.copysign(_STEP_RANGE ** -abs(2 * uniform - 1), uniform - 0.5)


@lean_kernel
def _propose(chain: Any, bounds: Bounds, move: float, where: float, how: float, step: float) -> float:
    """Births are as frequent as deaths, and each move is symmetric in all else."""
    has_interface = chain.count > 1
    if move < 0.15:
        return _moves.birth(chain, bounds, where, how) if chain.count < bounds.most else -np.inf
    if move < 0.3:
        return _moves.death(chain, bounds, where) if chain.count > bounds.fewest else -np.inf
    if move < 0.52:
        return _moves.change_speed(chain, where, step, how < 0.65)
    if move < 0.7:
        return _moves.move_interface(chain, where, step, how < 0.7) if has_interface else -np.inf
    if move < 0.73:
        return _moves.change_fading(chain, 0.5 * (how - 0.5))
    if move < 0.84:
        return _moves.change_contrast(chain, where, 3 * (how - 0.5)) if has_interface else -np.inf
    if move < 0.9:
        return _moves.change_all_below(chain, where, step)
    if move < 0.93:
        return _moves.trade_with_bias(chain, how - 0.5)
    return _moves.change_vpvs(chain, how, step)


@kernel
def _try_noise(
    trial: Any, layers: np.ndarray, traces: Traces, curves: Curves, beta: float, dice: np.ndarray
) -> bool:
    unknowns = FIRST_CURVE + (2 * curves.curve[-1] + 2 if len(curves.curve) else 0)
    which = int(dice[_WHERE] * unknowns)
    trial.noise[which] += 0.25 * (2 * dice[_SIZE] - 1)
    if not 0 < trial.noise[which] < 1:
        return False
    before = trial.rf_fit + trial.curve_fit
    if which < CURVE_BIAS:
        weigh_components(trial, traces)
        trial.rf_fit = stack_fit(trial, traces)
    else:
        trial.curve_fit = curve_fit(trial, layers, curves, False, -np.inf)
    return math.log(dice[_FIRST_TEST]) < beta * (trial.rf_fit + trial.curve_fit - before)


@kernel
def _try_column(
    trial: Any, bounds: Bounds, traces: Traces, curves: Curves, beta: float, dice: np.ndarray, room: Any
) -> bool:
    move = (dice[_MOVE] - _NOISE_SHARE) / (1 - _NOISE_SHARE)
    ratio = _propose(trial, bounds, move, dice[_WHERE], dice[_HOW], _step(dice[_SIZE]))
    if math.isinf(ratio):
        return False
    before = trial.log_prior + beta * trial.rf_fit
    trial.log_prior = log_prior(trial, bounds)
    if math.isinf(trial.log_prior):
        return False

    every_layer, scratch, spectrum = room
    fill_layers(trial, every_layer)
    layers = every_layer[: trial.count]
    predict_stacks(trial, layers, traces, scratch, spectrum)
    trial.rf_fit = stack_fit(trial, traces)
    if not math.log(dice[_FIRST_TEST]) < ratio + trial.log_prior + beta * trial.rf_fit - before:
        return False
    least = trial.curve_fit + math.log(dice[_SECOND_TEST]) / beta
    trial.curve_fit = curve_fit(trial, layers, curves, True, least)
    return not math.isinf(trial.curve_fit)


@kernel
def _new_room(traces: Traces) -> Any:
    frequencies = traces.operator.shape[1] // 2
    return np.empty((MOST_LAYERS, 4)), new_scratch(frequencies), np.empty(frequencies, np.complex128)


@kernel
def evaluate(chains: np.ndarray, bounds: Bounds, traces: Traces, curves: Curves) -> None:
    """Fill in all that follows from each chain's column and noise."""
    layers, scratch, spectrum = _new_room(traces)
    for chain in chains:
        chain.log_prior = log_prior(chain, bounds)
        fill_layers(chain, layers)
        weigh_components(chain, traces)
        predict_stacks(chain, layers[: chain.count], traces, scratch, spectrum)
        chain.rf_fit = stack_fit(chain, traces)
        chain.curve_fit = curve_fit(chain, layers[: chain.count], curves, True, -np.inf)


@kernel
def advance(
    chains: np.ndarray,
    betas: np.ndarray,
    bounds: Bounds,
    traces: Traces,
    curves: Curves,
    dice: np.ndarray,
    kept: np.ndarray,
) -> None:
    """An iteration of each chain for each row of `dice`, which is (sweeps, chains, DICE).

    `betas` are the inverse temperatures, from the coldest. That chain's states fill `kept` at even steps.
    """
    room = _new_room(traces)
    spare = chains[:1].copy()
    every = len(dice) // len(kept)
    for sweep in range(len(dice)):
        for rung in range(len(chains)):
            spare[0] = chains[rung]
            own = dice[sweep, rung]
            if own[_MOVE] < _NOISE_SHARE:
                is_accepted = _try_noise(spare[0], room[0], traces, curves, betas[rung], own)
            else:
                is_accepted = _try_column(spare[0], bounds, traces, curves, betas[rung], own, room)
            if is_accepted:
                chains[rung] = spare[0]
        # Even and odd pairs take turns, which carries a state along the ladder.
        for rung in range(sweep % 2, len(chains) - 1, 2):
            cold = chains[rung]
            hot = chains[rung + 1]
            gain = hot.rf_fit + hot.curve_fit - cold.rf_fit - cold.curve_fit
            if math.log(dice[sweep, rung, _SWAP]) < (betas[rung] - betas[rung + 1]) * gain:
                spare[0] = chains[rung]
                chains[rung] = chains[rung + 1]
                chains[rung + 1] = spare[0]
        if sweep % every == every - 1:
            kept[sweep // every] = chains[0]
