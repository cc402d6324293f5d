"""Each layer's mean anomaly, and what it says of the reference model."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from compute.delays.tomography.blocks import Blocks

__all__: list[str] = []

SAMPLED = 10  # composite rays through a cell
_FEWEST_CELLS = 10
_LARGEST_OFFSET = 0.75  # per cent
_LEAST_RESOLVED = 0.2  # of the cells


def layer_table(cells: Blocks, anomaly: np.ndarray, hits: np.ndarray, resolved: np.ndarray) -> pd.DataFrame:
    sampled = hits >= SAMPLED
    count = sampled.sum(axis=(1, 2))

    def layer_means(values: np.ndarray) -> np.ndarray:
        return (values * sampled).sum(axis=(1, 2)) / np.where(count > 0, count, np.nan)

    return pd.DataFrame(
        {
            "Top (km)": cells.edges[:-1],
            "Bottom (km)": cells.edges[1:],
            "Cells with 10 rays": count,
            "Resolved cells": (resolved >= 0.5).sum(axis=(1, 2)),
            "Mean anomaly (%)": layer_means(anomaly),
            "RMS anomaly (%)": np.sqrt(layer_means(anomaly**2)),
        }
    )


def layer_warnings(layers: pd.DataFrame, cells: int, reference: str) -> Iterator[str]:
    offset = layers["Mean anomaly (%)"].abs()
    is_offset = (offset > _LARGEST_OFFSET) & (offset > 0.5 * layers["RMS anomaly (%)"])
    biased = layers[is_offset & (layers["Cells with 10 rays"] >= _FEWEST_CELLS)]
    if len(biased):
        rows = biased[["Mean anomaly (%)", "Top (km)", "Bottom (km)"]].to_numpy()
        where = ", ".join(f"{mean:+.1f} % at {top:g}-{bottom:g} km" for mean, top, bottom in rows)
        yield (
            f"Whole layers are offset ({where}), so {reference} does not suit these data: "
            "derive a reference model first."
        )
    resolved = int(layers["Resolved cells"].sum())
    if resolved < _LEAST_RESOLVED * cells:
        yield (
            f"Only {resolved:,} of {cells:,} cells are resolved; the views fade the rest, which is "
            "mostly the reference."
        )
