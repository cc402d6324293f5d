"""Horizons that users pick on the section."""

from typing import Any

from dash import Input, Output, State, no_update, set_props

from compute.errors import InputError
from compute.points import picked_horizon
from dashboard.features.explore.page import choices
from dashboard.features.explore.page.ids import Id
from dashboard.services import library
from dashboard.ui.controls import item_titles, library_name, notify, options_of
from dashboard.ui.page import Callbacks
from dashboard.views.model import ModelView
from dashboard.views.values import parse_numbers

callbacks = Callbacks()
_FORM = (Id.PICK_POINTS, Id.PICK_NAME, Id.PICK_AUTHOR, Id.PICK_SURFACE)


@callbacks.of_view(
    ModelView,
    "?model ?profile ?path ?overlays",
    Output(Id.PICK_EXISTING, "options"),
    Input(Id.PICK_SAVE, "n_clicks"),
    *(State(control, "value") for control in (*_FORM, Id.PICK_EXISTING)),
    access="editor",
    prevent_initial_call=True,
)
def save_pick(
    view: ModelView, _: int, text: str, title: str, author: str, surface: str, opened: str
) -> list[Any]:
    try:
        points = [parse_numbers(pair, 2, "") for pair in (text or "").split()]
    except InputError:
        raise InputError("Write the horizon as DISTANCE,DEPTH pairs in km, as in 0,30 120,42.") from None
    name = library_name(title)
    horizon = picked_horizon(view.cut(), points, surface, author or "", library().model(view.model))
    library().save(horizon.with_attrs(title=title.strip()), name, replace=name == opened)
    overlays = {"options": options_of(choices.overlays()), "value": [*dict.fromkeys([*view.overlays, name])]}
    set_props(ModelView.id("overlays"), overlays)
    set_props(Id.PICK_POINTS, {"value": ""})
    set_props(Id.PICK_EXISTING, {"value": None})
    notify(f"The horizon is in the library as {name}.")
    return options_of(item_titles("horizon"))


@callbacks.server(
    [Output(control, "value") for control in _FORM],
    Input(Id.PICK_EXISTING, "value"),
    access="link",
    prevent_initial_call=True,
)
def open_pick(name: str | None) -> Any:
    """Goes to the profile that it was picked on."""
    if not name:
        return no_update
    horizon = library().observations(name)
    data = horizon.dataset
    if "distance" not in data or "path" not in data.attrs:
        raise InputError(f"{horizon.title} was not picked on a section here, so it cannot be edited on one.")
    set_props(ModelView.id("path"), {"value": data.attrs["path"]})
    points = " ".join(
        f"{x:g},{z:g}" for x, z in zip(data["distance"].values, data["depth"].values, strict=True)
    )
    return points, horizon.title, data.attrs.get("author", ""), data.attrs.get("surface", "moho")


callbacks.client("cuts.showPick", Input(Id.PICK_POINTS, "value"))
callbacks.client("cuts.drawPick", Input(Id.PICK_DRAW, "n_clicks"), prevent_initial_call=True)
callbacks.client("cuts.clearPick", Input(Id.PICK_CLEAR, "n_clicks"), prevent_initial_call=True)
