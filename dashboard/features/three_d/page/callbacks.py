"""The page's callbacks."""

from typing import Any

import plotly.graph_objects as go
from dash import Output, set_props

from dashboard.drawing.screen.style import message_figure
from dashboard.features.three_d.figures import block_figure
from dashboard.features.three_d.page.layout import surface_titles
from dashboard.features.three_d.scene.block import block_scene
from dashboard.features.three_d.view import ThreeDView, suited_to
from dashboard.services import library
from dashboard.ui import controls
from dashboard.ui.page import Callbacks
from dashboard.views import framing

callbacks = Callbacks()


@callbacks.of_view(
    ThreeDView,
    " ".join(ThreeDView.model_fields),
    [Output("block-figure", "figure"), Output("block-title", "children"), Output("block-credit", "children")],
    on_error=lambda sentence: (message_figure(sentence), "", ""),
)
def draw_block(view: ThreeDView) -> tuple[go.Figure, str, str]:
    model = library().model(view.model)
    scene = block_scene(suited_to(view, model, move=False), library())
    credit = " ".join([f"{model.title}: {model.citation or 'no citation given'}.", *scene.notes])
    return block_figure(scene), f"{scene.title}, vertical exaggeration {scene.exaggeration:g}:1", credit


@callbacks.of_view(
    ThreeDView,
    "model ?field ?region",
    [Output(ThreeDView.id(key), "options") for key in ("surfaces", "field")],
    prevent_initial_call=True,
)
def suit_block(view: ThreeDView) -> tuple[list[Any], list[Any]]:
    model = library().model(view.model)
    for key, value in suited_to(view, model, move=True):
        if value != getattr(view, key):
            set_props(ThreeDView.id(key), {"value": value})
    return controls.options_of(surface_titles(model)), controls.options_of(framing.section_fields(model))
