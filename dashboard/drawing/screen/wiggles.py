"""Waveforms one above the other, filled in red and blue."""

import numpy as np

from dashboard.drawing.lines import rows_as_line
from dashboard.drawing.screen.layers import Trace
from dashboard.drawing.screen.style import line

_POSITIVE = "rgba(213,94,0,0.55)"
_NEGATIVE = "rgba(0,114,178,0.4)"


def lobes(time: np.ndarray, heights: np.ndarray, levels: np.ndarray) -> list[Trace]:
    """What each row of `heights` encloses above its level, and below it."""

    def filled(part: np.ndarray, colour: str) -> Trace:
        closed = np.pad(np.nan_to_num(part), ((0, 0), (1, 1))) + levels[:, None]
        return line(
            *rows_as_line(np.pad(time, 1, "edge"), closed), colour, 0, fill="toself", fillcolor=colour
        )

    return [filled(np.maximum(heights, 0), _POSITIVE), filled(np.minimum(heights, 0), _NEGATIVE)]
