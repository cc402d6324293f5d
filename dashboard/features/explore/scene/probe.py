"""The column under the probe."""

from dataclasses import replace

import numpy as np

from compute.earth.column import Column, complete_column
from compute.earth.geodesy import describe_place
from dashboard.drawing.probe import ProbeScene, assumed_spans, moho_delays, receiver_function
from dashboard.features.explore.scene.compass import compass_scene
from dashboard.views.edited import shown_model
from dashboard.views.items import Items
from dashboard.views.model import ModelView
from dashboard.views.values import parse_edits, parse_place


def probe_scene(view: ModelView, items: Items) -> ProbeScene:
    model = shown_model(view, items)
    column, original = probed_columns(view, items)
    title = f"{model.title} at {describe_place(*parse_place(view.probe))}"
    if original:
        title += ", changed by hand"
    settings = f"Synthetic receiver function for {view.slowness:g} s/km and a Gaussian of {view.gauss:g}."
    scene = ProbeScene(
        title=title,
        columns=[column],
        traces=[receiver_function(column, view)],
        delays=moho_delays(column, view),
        citation=model.citation,
        assumed=(assumed_spans(model, parse_place(view.probe), original or column),),
        notes=" ".join([settings, *column.assumptions]),
    )
    if view.back_azimuth is None:
        return scene
    compass = compass_scene(view, model, column, np.array([view.back_azimuth]))
    radial, transverse = compass.curves()
    notes = f"{scene.notes} The wave comes from {view.back_azimuth:g}°. {compass.note}"
    return replace(scene, traces=[radial], transverse=transverse, delays={}, notes=notes)


def probed_columns(view: ModelView, items: Items) -> tuple[Column, Column | None]:
    """The column with the view's edits and, if there are any, the column without them."""
    column = complete_column(shown_model(view, items), *parse_place(view.probe))
    return (column.edited(parse_edits(view.edits)), column) if view.edits else (column, None)
