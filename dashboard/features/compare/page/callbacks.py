"""The page's callbacks."""

from typing import Any

import plotly.graph_objects as go
from dash import Input, Output, State, no_update, set_props

from compute.earth import Model
from compute.earth.composition import compose
from compute.errors import InputError
from dashboard.drawing.screen.style import message_figure
from dashboard.features.compare.figures import columns_figure, comparison_figure, locator_figure
from dashboard.features.compare.scene.maps import map_comparison
from dashboard.features.compare.scene.probe import probe_comparison
from dashboard.features.compare.scene.results import (
    chosen_models,
    compared_model,
    describe_outcome,
    offered_fields,
    operands,
    smallest_model,
    with_field,
)
from dashboard.features.compare.scene.sections import section_comparison
from dashboard.features.compare.view import CompareView, compare_command
from dashboard.services import library
from dashboard.ui import cuts
from dashboard.ui.controls import item_titles, library_name, link, notify, options_of
from dashboard.ui.page import Callbacks
from dashboard.views.framing import home_region, usual_volume
from dashboard.views.model import ModelView
from dashboard.views.values import ALPS, parse_region

callbacks = Callbacks()
cuts.bind_profile_picker(callbacks, CompareView)
cuts.follow_profile(callbacks, CompareView)

RESULT_KEYS = "models field result first second threshold"
KEYS = f"{RESULT_KEYS} mode depth region profile path top bottom exaggeration interfaces colours min max"


def _home(view: CompareView) -> str:
    return home_region(smallest_model(view, library())) if len(view.models) > 1 else ALPS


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
        found = map_comparison(view, library(), (78, 116) if len(view.models) < 3 else (56, 84), pad=True)
    else:
        found = section_comparison(view, library(), (170, 380) if len(view.models) < 3 else (150, 270))
    return comparison_figure(found, _home(view)), found.title, describe_outcome(view, found), found.citation


@callbacks.of_view(
    CompareView,
    "models probe slowness gauss",
    [Output("compare-probe", "figure"), Output("compare-notes", "children")],
    on_error=lambda sentence: (message_figure(sentence), ""),
)
def draw_columns(view: CompareView) -> tuple[go.Figure, str]:
    scene = probe_comparison(view, library())
    return columns_figure(scene), scene.notes


@callbacks.figure(CompareView, "models region", "compare-locator")
def draw_locator(view: CompareView) -> go.Figure:
    return locator_figure(parse_region(view.region), _home(view))


@callbacks.of_view(
    CompareView, "profile path mode", Output("compare-geometry", "data"), on_error=lambda _: None
)
def trace_profile(view: CompareView) -> dict[str, Any] | None:
    return cuts.geometry(view) if view.mode == "section" else None


@callbacks.of_view(
    CompareView, "models ?field", Output(CompareView.id("field"), "options"), on_error=lambda _: no_update
)
def offer_fields(view: CompareView) -> list[Any]:
    fields = offered_fields(chosen_models(view, library()))
    if view.field not in fields:
        set_props(CompareView.id("field"), {"value": usual_volume(fields)})
    return options_of(fields)


@callbacks.of_view(
    CompareView,
    "models field first second",
    [Output(CompareView.id(key), part) for key in ("first", "second") for part in ("options", "placeholder")],
    on_error=lambda _: no_update,
)
def offer_pair(view: CompareView) -> Any:
    """Until they are chosen, the two lists show the models that are taken."""
    view = with_field(view, library()).but(result="difference")
    titles = {name: library().model(name).title for name in view.models}
    if len(titles) < 2:
        return [], "", [], ""
    first, second = (titles[view.models[index]] for index in operands(view))
    return options_of(titles), first, options_of(titles), second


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
    having = with_field(view, library()).models
    has_depth = view.mode == "map" and library().model(having[0]).fields[view.field].volume
    return (
        not has_depth,
        view.mode == "map",
        view.result != "difference" or len(having) < 2,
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
    _keep(compared_model(with_field(view, library()), library()), title)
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
