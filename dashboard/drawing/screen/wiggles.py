"""Waveforms one above the other, filled in red and blue."""

import numpy as np
import shapely

from dashboard.drawing.lines import parts_as_line
from dashboard.drawing.screen.layers import Trace
from dashboard.drawing.screen.style import line

_POSITIVE = "rgba(213,94,0,0.55)"
_NEGATIVE = "rgba(0,114,178,0.4)"
_PANEL = 600  # px, across and down


def wiggles(time: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rows that are one apart, as one line, less the samples that move it by under a third of a pixel."""
    pixel = np.array([np.ptp(time), len(rows) + 2]) / _PANEL
    parts = []
    for row in rows:
        points = np.column_stack([time, row])[np.isfinite(row)]
        if len(points) > 1:
            kept = shapely.LineString(points / pixel).simplify(1 / 3, preserve_topology=False)
            parts.append(shapely.get_coordinates(kept) * pixel)
    return parts_as_line(parts)


def lobes(time: np.ndarray, heights: np.ndarray, levels: np.ndarray) -> list[Trace]:
    """What each row of `heights` encloses above its level, and below it."""

    def filled(part: np.ndarray, colour: str) -> Trace:
        closed = np.pad(np.nan_to_num(part), ((0, 0), (1, 1))) + levels[:, None]
        return line(*wiggles(np.pad(time, 1, "edge"), closed), colour, 0, fill="toself", fillcolor=colour)

    return [filled(np.maximum(heights, 0), _POSITIVE), filled(np.minimum(heights, 0), _NEGATIVE)]
