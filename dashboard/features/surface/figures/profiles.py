"""The small sections of the Profiles tab."""

import plotly.graph_objects as go

from dashboard.drawing.screen.sections import section_traces
from dashboard.drawing.screen.style import colour_axis, figure, titled
from dashboard.drawing.sections import SectionScene


def profile_figure(scene: SectionScene) -> go.Figure:
    """A section that fills a small panel."""
    return figure(
        section_traces(scene),
        xaxis=titled(
            "Distance (km), not to the scale of depth", range=[0, scene.profile.length], showgrid=False
        ),
        yaxis=titled("Depth (km)", range=scene.depths[::-1], showgrid=False),
        coloraxis=colour_axis(scene.shading) if scene.shading else {},
        showlegend=False,
        margin={"t": 4},
    )
