"""Event clusters, composite rays, and errors from the scatter within them (sections 3.4 and 3.5)."""

from itertools import pairwise

import numpy as np
import pandas as pd

__all__: list[str] = []

BANDS = (0, 14, 28, 180)  # degrees
_LEAST_ERROR = 0.2  # s
_FEWEST_POOLED = 30  # delays on repeated rays
_FEWEST_IN_BAND = 10  # rays
_FAR_BOX = (3.6, 3.6, 100 / 35)  # times a near one
_MEDIAN_SCATTER = 1.25  # times that of a mean
_PLACES = ["longitude", "latitude", "event_longitude", "event_latitude", "event_depth", "distance"]


def clusters(readings: pd.DataFrame, size: float, height: float, is_near: np.ndarray) -> np.ndarray:
    """A number for each reading's box of ``size`` degrees by ``height`` km; far boxes are larger."""
    scale = np.where(is_near[:, None], 1, _FAR_BOX) * [size, size, height]
    boxes = np.floor(
        readings[["event_longitude", "event_latitude", "event_depth"]].to_numpy().clip([-360, -90, 0]) / scale
    )
    return pd.DataFrame(np.column_stack([boxes, is_near])).groupby([0, 1, 2, 3]).ngroup().to_numpy()


def composite_rays(readings: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each ``cluster`` and station, with the median delay and its error; and errors by distance.

    Where too few rays repeat, a band's error is the scatter of all its delays, structure included.
    """
    grouped = readings.groupby(["cluster", "label"], sort=False)
    rays = (
        grouped[_PLACES]
        .median()
        .join(grouped["delay"].agg(delay="median", count="size", variance="var"))
        .reset_index()
    )
    band = np.searchsorted(BANDS, rays["distance"], side="right") - 1
    rows = []
    for index, (near, far) in enumerate(pairwise(BANDS)):
        within = rays[band == index]
        repeated = within[within["count"] > 2]
        if is_pooled := repeated["count"].sum() >= _FEWEST_POOLED:
            error = np.sqrt(np.average(repeated["variance"], weights=repeated["count"]))
        else:
            error = np.sqrt(np.mean((within if len(within) >= _FEWEST_IN_BAND else rays)["delay"] ** 2))
        rows.append(
            {
                "From (°)": near,
                "To (°)": far,
                "Delays": int(within["count"].sum()),
                "Error (s)": max(error, _LEAST_ERROR),
                "Scatter": "within clusters" if is_pooled else "of all delays",
            }
        )
    errors = pd.DataFrame(rows)
    scatter = errors["Error (s)"].to_numpy()[band] * np.where(rays["count"] > 2, _MEDIAN_SCATTER, 1)
    rays["error"] = scatter / np.sqrt(rays["count"])
    return rays, errors
