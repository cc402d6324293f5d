"""The delay map with its wavefronts, and the delay against back-azimuth."""

import numpy as np
import plotly.graph_objects as go

from dashboard.drawing.lines import parts_as_line
from dashboard.drawing.maps import MapScene
from dashboard.drawing.palette import DARK, MUTED, SERIES
from dashboard.drawing.screen.maps import map_figure
from dashboard.drawing.screen.style import figure, line, titled


def delay_figure(
    scene: MapScene, reference_fronts: list[tuple[float, np.ndarray]], reference: str, home: str
) -> go.Figure:
    if not reference_fronts:
        return map_figure(scene, meta={"home": home})
    x, y = parts_as_line(points for _, points in reference_fronts)
    return map_figure(
        scene, [line(x, y, DARK, 0.7, "dot", name=f"Wavefronts in {reference}")], meta={"home": home}
    )


def azimuth_figure(azimuths: np.ndarray, delays: np.ndarray, current: float) -> go.Figure:
    x, y = np.append(azimuths, 360), np.append(delays, delays[0])
    half = max(0.6 * np.ptp(y), 0.1)
    limits = (y.min() + y.max()) / 2 + np.array([-half, half])
    curve = line(
        x, y, SERIES[0], 2, mode="lines+markers", hovertemplate="%{y:.2f} s from %{x:.0f}°<extra></extra>"
    )
    return figure(
        [line([current, current], limits, MUTED, 1, "dash", decoration=True), curve],
        xaxis=titled("Back-azimuth (°)", range=[0, 360], dtick=90),
        yaxis=titled("Delay (s)", range=limits.tolist()),
        margin={"t": 8},
    )
