"""The small sections of the Profiles tab."""

import plotly.graph_objects as go

from dashboard.drawing.screen.sections import section_axes, section_meta, section_traces
from dashboard.drawing.screen.style import colour_axis, figure, titled
from dashboard.drawing.sections import SectionScene


def profile_figure(scene: SectionScene) -> go.Figure:
    """A section that fills a small panel."""
    x_axis, y_axis = section_axes(scene)
    return figure(
        section_traces(scene, 2500),
        xaxis=titled("Distance (km)", **x_axis),
        yaxis=titled("Depth (km)", **y_axis),
        coloraxis=colour_axis(scene.shading) if scene.shading else {},
        meta=section_meta(scene),
        showlegend=False,
        margin={"t": 4},
    )
