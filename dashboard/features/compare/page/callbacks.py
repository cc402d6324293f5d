"""The page's callbacks."""

from typing import Any

import plotly.graph_objects as go
from dash import Input, Output, State, no_update, set_props

from compute.earth import Model
from compute.earth.composition import compose
from compute.errors import InputError
from dashboard.drawing.screen.style import message_figure
from dashboard.features.compare.figures import columns_figure, comparison_figure, locator_figure
from dashboard.features.compare.scene import (
    MOST_PANELS,
    chosen_models,
    compared_model,
    describe_statistics,
    map_comparison,
    probe_comparison,
    section_comparison,
    shared_fields,
)
from dashboard.features.compare.view import CompareView, compare_command
from dashboard.services import library
from dashboard.ui import cuts
from dashboard.ui.controls import item_titles, library_name, link, notify, options_of
from dashboard.ui.page import Callbacks
from dashboard.views.framing import usual_volume
from dashboard.views.model import ModelView
from dashboard.views.values import parse_region

callbacks = Callbacks()
cuts.bind_profile_picker(callbacks, CompareView)

RESULT_KEYS = "models field result first second threshold"
KEYS = f"{RESULT_KEYS} mode depth region profile path top bottom exaggeration interfaces colours min max"


@callbacks.of_view(
    CompareView,
    KEYS,
    [
        Output("compare-figure", "figure"),
        *(Output(f"compare-{name}", "children") for name in ("title", "statistics", "credit")),
    ],
    on_error=lambda sentence: (message_figure(sentence), "", "", ""),
)
def draw_comparison(view: CompareView) -> tuple[go.Figure, str, str, str]:
    if view.mode == "map":
        found = map_comparison(view, library(), (100, 150), pad=True)
    else:
        found = section_comparison(view, library(), (110, 240))
    statistics = describe_statistics(
        view, found.statistics, library().model(view.models[0]).fields[view.field].unit
    )
    if len(view.models) > MOST_PANELS:
        statistics += f" The first {MOST_PANELS} of {len(view.models)} models are drawn."
    return comparison_figure(found), found.title, statistics, found.citation


@callbacks.of_view(
    CompareView,
    "models probe slowness gauss",
    [Output("compare-probe", "figure"), Output("compare-notes", "children")],
    on_error=lambda sentence: (message_figure(sentence), ""),
)
def draw_columns(view: CompareView) -> tuple[go.Figure, str]:
    scene = probe_comparison(view, library())
    return columns_figure(scene), scene.notes


@callbacks.figure(CompareView, "region", "compare-locator")
def draw_locator(view: CompareView) -> go.Figure:
    return locator_figure(parse_region(view.region))


@callbacks.of_view(
    CompareView, "profile path mode", Output("compare-geometry", "data"), on_error=lambda _: None
)
def trace_profile(view: CompareView) -> dict[str, Any] | None:
    return cuts.geometry(view) if view.mode == "section" else None


@callbacks.of_view(
    CompareView,
    "models ?field",
    [Output(CompareView.id(key), "options") for key in ("field", "first", "second")],
    on_error=lambda _: no_update,
)
def offer_fields(view: CompareView) -> tuple[list[Any], ...]:
    models = chosen_models(view, library())
    fields = shared_fields(models)
    if fields and view.field not in fields:
        set_props(CompareView.id("field"), {"value": usual_volume(fields)})
    chosen = options_of({name: model.title for name, model in zip(view.models, models, strict=True)})
    return options_of(fields or {view.field: view.field}), chosen, chosen


@callbacks.of_view(
    CompareView,
    f"{KEYS} width",
    [
        *(Output(f"compare-{name}", "hidden") for name in ("depth", "cut", "pair", "threshold")),
        Output("compare-command", "children"),
    ],
    on_error=lambda _: no_update,
)
def offer_controls(view: CompareView) -> tuple[Any, ...]:
    field = library().model(view.models[0]).fields.get(view.field) if view.models else None
    has_depth = view.mode == "map" and field and field.volume
    return (
        not has_depth,
        view.mode == "map",
        view.result != "difference",
        view.result != "votes",
        compare_command(view),
    )


def _keep(model: Model, title: str) -> str:
    name = library().save(model, library_name(title), title=title).name
    lists: list[Any] = [f"compose-{part}" for part in ("moho", "conrad", "crust", "mantle")]
    for control in (CompareView.id("models"), CompareView.id("interfaces"), *lists):
        set_props(control, {"options": options_of(item_titles("model"))})
    notify(f"The model is in the library as {name}.")
    return name


@callbacks.of_view(
    CompareView,
    " ".join(f"?{key}" for key in RESULT_KEYS.split()),
    Output("compare-name", "placeholder"),
    Input("compare-save", "n_clicks"),
    State("compare-name", "value"),
    access="editor",
    prevent_initial_call=True,
    running=[(Output("compare-save", "disabled"), True, False)],
)
def save_result(view: CompareView, _: int, title: str) -> Any:
    library().check_name(library_name(title))
    _keep(compared_model(view, library()), title)
    return no_update


@callbacks.server(
    Output("compose-done", "children"),
    Input("compose-save", "n_clicks"),
    *(State(f"compose-{part}", "value") for part in ("moho", "conrad", "offset", "crust", "mantle", "name")),
    access="editor",
    prevent_initial_call=True,
    running=[(Output("compose-save", "disabled"), True, False)],
)
def save_composed(
    _: int, moho: str, conrad: str | None, offset: float | None, crust: str, mantle: str, title: str
) -> Any:
    if conrad and offset is not None:
        raise InputError("Take the Conrad from a model or from the Moho, not both: clear one of the two.")
    library().check_name(library_name(title))
    open_model = library().model
    model = compose(
        open_model(moho),
        conrad=open_model(conrad) if conrad else offset,
        crust=open_model(crust),
        mantle=open_model(mantle),
    )
    name = _keep(model, title)
    return link(f"Explore {title}", f"/?{ModelView(model=name).query()}")


callbacks.client("cuts.show", Input("compare-geometry", "data"), Input(CompareView.id("probe"), "value"))
callbacks.client("cuts.drawProfile", Input("compare-draw", "n_clicks"), prevent_initial_call=True)
callbacks.client(
    "shell.clear",
    [Output(CompareView.id(key), "value") for key in ("min", "max")],
    Input(CompareView.id("field"), "value"),
    prevent_initial_call=True,
)
