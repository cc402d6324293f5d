"""Data that are kept out of an inversion, to test its result on."""

import numpy as np

__all__: list[str] = []


def kept_out(group: np.ndarray, share: float, seed: int) -> np.ndarray:
    """Which data belong to a random ``share`` of the groups, which are numbered from 0; -1 is in none.

    Whole events, shots or paths are kept out, since the data of one are not independent.
    """
    count = int(group.max()) + 1
    chosen = np.random.default_rng(seed).permutation(count)[: round(share * count)]
    return np.isin(group, chosen)
