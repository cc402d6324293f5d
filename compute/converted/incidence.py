"""Groups of rays that arrive alike, for stacking them or standing in for them."""

import numpy as np

__all__: list[str] = []


def away_from(back_azimuth: np.ndarray) -> np.ndarray:
    """Unit vectors (east, north) along which the waves travel."""
    angle = np.radians(back_azimuth)
    return -np.column_stack([np.sin(angle), np.cos(angle)])


def alike_groups(slowness: np.ndarray, most: int, fewest: int = 1) -> list[np.ndarray]:
    """The rows of horizontal slowness vectors in up to `most` tight groups of at least `fewest` rows.

    The most scattered group is cut across its longest axis, again and again.
    """
    groups = [np.arange(len(slowness))]
    while len(groups) < most:
        centred = [slowness[rows] - slowness[rows].mean(axis=0) for rows in groups]
        scatter = [(each**2).sum() if len(each) >= 2 * fewest else 0.0 for each in centred]
        widest = int(np.argmax(scatter))
        if scatter[widest] < 1e-12:
            break
        (xx, xy), (_, yy) = centred[widest].T @ centred[widest]
        angle = np.arctan2(2 * xy, xx - yy) / 2
        along = centred[widest] @ [np.cos(angle), np.sin(angle)]
        cut = np.clip((along < 0).sum(), fewest, len(along) - fewest)
        groups[widest : widest + 1] = np.split(groups[widest][np.argsort(along, kind="stable")], [cut])
    return groups
