"""A station's data beside the band of what its samples predict, noise included."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from compute.converted.synthetic import synthetic_rf
from compute.joint.station import _chain, curves
from compute.joint.station import problem as at
from compute.joint.station._rock import layers_of
from compute.joint.station.problem import Bounds
from compute.joint.station.stacks import Stacks, no_traces

__all__: list[str] = []

TIME = np.arange(-50, 451) / 10  # s
_SAMPLES = 200
_QUANTILES = (0.05, 0.95)


@dataclass(frozen=True)
class Bands:
    """`stacks` is (stacks, TIME), with NaN outside the window. A band has a last axis: its lower edge, the
    median prediction, and its upper edge."""

    stacks: np.ndarray
    stack_band: np.ndarray
    velocities: np.ndarray
    curve_band: np.ndarray
    shares: np.ndarray
    after_p: float
    gain: float

    def _power(self, values: np.ndarray, since: float) -> float:
        return float(self.shares @ np.nanmean(values[:, since <= TIME] ** 2, axis=1))

    @property
    def rf_rms(self) -> float:
        return self._power(self.stacks - self.stack_band[..., 1], TIME[0]) ** 0.5

    @property
    def rf_explained(self) -> float:
        """The share of the stacks' power after the direct P."""
        left = self._power(self.stacks - self.stack_band[..., 1], self.after_p)
        return 1 - left / max(self._power(self.stacks, self.after_p), 1e-12)

    @property
    def curve_rms(self) -> float:
        residuals = self.velocities - self.curve_band[:, 1]
        return float(np.sqrt(np.mean(residuals**2))) if len(residuals) else np.nan


def bands_of(samples: np.ndarray, bounds: Bounds, stacks: Stacks, table: pd.DataFrame) -> Bands:
    samples = samples.ravel()[:: max(samples.size // _SAMPLES, 1)].copy()
    random = np.random.default_rng(0)
    shares = stacks.counts / stacks.counts.sum()
    inside = (stacks.window[0] <= TIME) & (stacks.window[1] >= TIME)
    observed = np.full((len(shares), len(TIME)), np.nan)
    observed[:, inside] = stacks.at(TIME[inside])
    band = np.full((*observed.shape, 3), np.nan)
    predicted, noise = _stacks(samples, bounds, stacks, TIME[inside], shares)
    gains = _gains(predicted, observed[:, inside], shares)
    band[:, inside] = _band(gains[:, None, None] * predicted, noise, random)
    curve_band = _band(*_curves(samples, bounds, table), random) if len(table) else np.empty((0, 3))
    return Bands(
        observed,
        band,
        table["velocity"].to_numpy(),
        curve_band,
        shares,
        3 / stacks.gauss,
        float(np.median(gains)),
    )


def _band(predicted: np.ndarray, noise: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """From predictions and their standard errors, with the samples along the first axis."""
    # The same draws for all data keep the band's edges smooth.
    draws = random.standard_normal(len(predicted)).reshape(-1, *[1] * (predicted.ndim - 1))
    noisy = np.concatenate([predicted + noise * draws, predicted - noise * draws])
    low, high = np.nanquantile(noisy, _QUANTILES, axis=0)
    return np.stack([low, np.nanmedian(predicted, axis=0), high], axis=-1)


def _stacks(
    samples: np.ndarray, bounds: Bounds, stacks: Stacks, time: np.ndarray, shares: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    sampling: dict[str, Any] = {"dt": time[1] - time[0], "npts": len(time), "shift": -time[0]}
    predicted = np.empty((len(samples), len(shares), len(time)))
    for index, layers in enumerate(layers_of(samples, bounds.most)):
        thickness, vp, vs, density = layers[: samples["count"][index]].T
        predicted[index] = synthetic_rf(
            thickness, vp, vs, density, stacks.slowness, gauss=stacks.gauss, **sampling
        )
    predicted *= np.exp(-samples["fading"][:, None, None] * time)
    shared = at.MOST_SHARED * samples["noise"][:, at.RF_SHARED, None]
    noise = at.rf_noise(samples)[:, None] * np.sqrt(shared + (1 - shared) / shares)
    return predicted, noise[..., None]


def _gains(predicted: np.ndarray, observed: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """The factor on each sample's stacks that fits best. The chains have it integrated out."""
    return ((predicted * observed).sum(axis=-1) @ shares) / ((predicted**2).sum(axis=-1) @ shares)


def _curves(samples: np.ndarray, bounds: Bounds, table: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    data = curves.for_chains(table)
    chains = np.zeros(len(samples), at.CHAIN)
    chains[list(at.SAMPLE_FIELDS)] = samples
    _chain.evaluate(chains, bounds, no_traces(), data)
    flat = np.where(np.isfinite(chains["curve_fit"])[:, None], chains["velocity"][:, : len(table)], np.nan)
    bias = 1 + at.MOST_BIAS * (2 * samples["noise"][:, at.CURVE_BIAS, None] - 1)
    level = at.CURVE_LEVEL_SPAN ** samples["noise"][:, at.FIRST_CURVE + 2 * data.curve]
    return bias * flat + curves.deep_effects(table), level * data.error
