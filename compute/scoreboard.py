"""Ranks models on the points that they all cover, and says how sure the ranking is."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from compute.contracts.observations import Residuals
from compute.earth.geodesy import squares_of

__all__: list[str] = []

RESAMPLES = 1000
CONFIDENCE = 0.95
_FEWEST_BLOCKS = 8
_MOST_BLOCKS = 4000


@dataclass(frozen=True)
class Score:
    """``interval`` holds the RMS, and ``wins`` is the share of resamples in which it is the lowest."""

    count: int
    bias: float
    rms: float
    chi2: float | None
    interval: tuple[float, float]
    wins: float


@dataclass(frozen=True)
class Contest:
    """One quantity. It is ``disjoint`` if models predict some of its ``total`` points but share none."""

    kind: str
    title: str
    unit: str
    total: int
    scores: dict[str, Score]
    disjoint: bool
    regional: str = "none"


def scoreboard(misfits: Mapping[str, list[Residuals]]) -> list[Contest]:
    """From each model's misfit to one set of observations."""
    by_kind: dict[str, dict[str, Residuals]] = {}
    for name, found in misfits.items():
        for residuals in found:
            by_kind.setdefault(residuals.kind, {})[name] = residuals
    contests = []
    for kind, entrants in by_kind.items():
        first = next(iter(entrants.values()))
        scores = rank(entrants)
        disjoint = not scores and any(np.isfinite(each.values).any() for each in entrants.values())
        contests.append(
            Contest(kind, first.title, first.unit, len(first.observed), scores, disjoint, first.regional)
        )
    return contests


def rank(residuals: Mapping[str, Residuals]) -> dict[str, Score]:
    """Scores for one quantity, best first. A model that predicts no point at all takes no part.

    Every model is resampled with the same points, so that a small but consistent lead counts.
    """
    playing = {name: each for name, each in residuals.items() if np.isfinite(each.values).any()}
    values = np.array([each.values for each in playing.values()])
    if not playing or not (common := np.isfinite(values).all(axis=0)).any():
        return {}
    playing = {name: each.with_regional(each.regional, common) for name, each in playing.items()}
    squares = np.array([each.values[common] ** 2 for each in playing.values()])
    resampled = _resampled_rms(squares, _blocks(next(iter(playing.values())), common))
    best = np.isclose(resampled, resampled.min(axis=0), rtol=1e-9, atol=0)
    wins = (best / best.sum(axis=0)).mean(axis=1)
    intervals = np.quantile(resampled, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2], axis=1).T
    scores = {}
    for (name, each), (low, high), share in zip(playing.items(), intervals.tolist(), wins, strict=True):
        found = each.statistics(common)
        scores[name] = Score(
            int(common.sum()),
            found["mean"] or 0.0,
            found["rms"] or 0.0,
            found["chi2"],
            (low, high),
            float(share),
        )
    return dict(sorted(scores.items(), key=lambda item: item[1].rms))


def _blocks(residuals: Residuals, among: np.ndarray) -> np.ndarray:
    """A number for each point, which it shares with those that it is not independent of.

    Blocks shrink until there are a few, since one alone would give an interval of no width.
    """
    longitude = residuals.longitude[among]
    latitude = residuals.latitude[among]
    size = residuals.alike_within
    while size > 0.1 and np.isfinite(longitude + latitude).all():
        block = squares_of(longitude, latitude, size)
        if block.max() + 1 >= _FEWEST_BLOCKS:
            return block
        size /= 2
    return np.arange(len(longitude))


def _resampled_rms(squares: np.ndarray, block: np.ndarray) -> np.ndarray:
    """(models, resamples) from (models, points). Very many blocks are joined at random."""
    random = np.random.default_rng(0)
    block = (random.permutation(block.max() + 1) % _MOST_BLOCKS)[block]
    sums = np.array([np.bincount(block, row) for row in squares])
    sizes = np.bincount(block)
    draws = random.integers(len(sizes), size=(RESAMPLES, len(sizes)))
    return np.sqrt(np.array([row[draws].sum(axis=1) for row in sums]) / sizes[draws].sum(axis=1))
