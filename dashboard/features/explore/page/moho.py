"""The Moho's handles on the section, and the saving of what they make."""

from typing import Any

from dash import Input, Output, State, set_props

from compute.earth.moho_edit import handles_on
from dashboard.drawing.gravity import has_points_along
from dashboard.features.explore.page.ids import Id
from dashboard.services import library
from dashboard.ui.controls import item_titles, library_name, notify, options_of
from dashboard.ui.page import Callbacks
from dashboard.views.edited import editable_of, shown_model
from dashboard.views.model import BUNDLED_GRAVITY, ModelView

callbacks = Callbacks()


def while_dragged(view: ModelView, dragged: str | None) -> ModelView:
    """A drag reaches the view, and so the history, only when it ends."""
    return view.but(moho=dragged) if dragged and view.moho else view


@callbacks.of_view(
    ModelView,
    "?model ?profile ?path ?swath ?gravity ?moho",
    [],
    Input(Id.EDIT_MOHO, "n_clicks"),
    prevent_initial_call=True,
)
def begin_or_discard(view: ModelView, _: int) -> None:
    if view.moho:
        set_props(ModelView.id("moho"), {"value": ""})
        return
    handles = handles_on(editable_of(view, library()).model, view.cut())
    set_props(ModelView.id("moho"), {"value": " ".join(f"{along:g},{depth:g}" for along, depth in handles)})
    if not view.gravity and has_points_along(library().observations(BUNDLED_GRAVITY), view.cut()):
        set_props(ModelView.id("gravity"), {"value": BUNDLED_GRAVITY})
    notify("Drag a handle to move the Moho. Drag a small one to add a handle, and right-click to remove one.")


@callbacks.of_view(ModelView, "moho", [Output(Id.EDIT_MOHO, "children"), Output(Id.MOHO_SAVING, "hidden")])
def offer_saving(view: ModelView) -> tuple[str, bool]:
    return "Discard the edit" if view.moho else "Edit the Moho", not view.moho


@callbacks.of_view(
    ModelView,
    "?model ?profile ?path ?swath ?moho",
    [],
    Input(Id.SAVE_MOHO, "n_clicks"),
    State(Id.MOHO_NAME, "value"),
    access="editor",
    prevent_initial_call=True,
)
def save_edit(view: ModelView, _: Any, title: str | None) -> None:
    entry = library().save(shown_model(view, library()), library_name(title), title=title)
    set_props(ModelView.id("model"), {"options": options_of(item_titles("model")), "value": entry.name})
    notify(f"The edited model is in the library as {entry.name}.")


# Handles belong to one model and one profile.
callbacks.client(
    "shell.clear",
    [Output(ModelView.id("moho"), "value")],
    *(Input(ModelView.id(key), "value") for key in ("model", "profile", "path")),
    prevent_initial_call=True,
)
