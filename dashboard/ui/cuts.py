"""The controls and callbacks that choose a profile, for any page with a CutView."""

from typing import Any

import numpy as np
from dash import Input, Output, State, dcc, html, set_props
from dash.development.base_component import Component

from compute.earth import catalogue
from compute.earth.geodesy import azimuth, destination
from dashboard.services import bookmarks, library
from dashboard.ui import controls
from dashboard.ui.page import Callbacks
from dashboard.views import framing
from dashboard.views.model import CutView, ModelView
from dashboard.views.values import COLOUR_MAPS

COLOURS = {name + end: name + note for name in COLOUR_MAPS for end, note in (("", ""), ("_r", ", reversed"))}
WIDTHS = {"single": "One column, 84 mm", "medium": "1½ columns, 129 mm", "double": "Two columns, 174 mm"}


def profile_choices() -> dict[str, str]:
    """A saved profile is chosen by its path, so that a link to it needs nothing else."""
    saved = {f"path:{profile}": name for name, profile in bookmarks().profiles().items()}
    return {name: name for name in catalogue.profiles()} | saved


def profile_picker(view: CutView) -> Component:
    """The list is a shortcut: what it chooses goes into the view's hidden ``profile`` or its ``path``."""
    choices = profile_choices()
    chosen = f"path:{view.path}" if view.path else view.profile
    options: Any = {
        "clearable": False,
        "searchable": False,
        "maxHeight": 560,
        "placeholder": "Drawn or typed",
    }
    picker = dcc.Dropdown(
        controls.options_of(choices),
        chosen if chosen in choices else None,
        id=f"{view.page}-profile",
        **options,
    )
    return html.Div([controls.labelled("Profile", picker), controls.hidden(view, "profile")])


def path_control(view: CutView) -> Component:
    return controls.text(view, "path", "Path", "full", placeholder="LON,LAT LON,LAT …")


def depth_controls(view: CutView) -> list[Component]:
    return [
        controls.number(view, "top", "From depth (km)", "", placeholder="auto"),
        controls.number(view, "bottom", "To depth (km)", "", placeholder="auto"),
        controls.number(view, "exaggeration", "Exaggeration", "", placeholder="Fill the panel", min=0.05),
    ]


def colour_controls(view: CutView, prefix: str) -> list[Component]:
    return [
        controls.choice(
            view,
            f"{prefix}colours",
            "Colour map",
            COLOURS,
            clearable=True,
            placeholder="auto",
            searchable=False,
        ),
        controls.number(view, f"{prefix}min", "Lowest", "", placeholder="auto"),
        controls.number(view, f"{prefix}max", "Highest", "", placeholder="auto"),
    ]


def command_box(identifier: str) -> Component:
    copy = dcc.Clipboard(target_id=identifier, title="Copy the command")
    return html.Div([html.Code(id=identifier), copy], className="command")


def export_buttons(stem: str, *endings: str) -> Component:
    names = {"nc": "netCDF", "geocsv": "GeoCSV"}
    return html.Div(
        [controls.download(names.get(end, end.upper()), f"{stem}.{end}") for end in endings],
        className="buttons",
    )


def geometry(view: CutView, swath: float = 0) -> dict[str, Any]:
    """The profile as the script draws it over the map."""
    profile = view.cut()
    distance = np.union1d(np.linspace(0, profile.length, 100), profile.corners)
    longitude, latitude = profile.locate(distance)
    heading = azimuth(longitude[:-1], latitude[:-1], longitude[1:], latitude[1:])
    heading = np.append(heading, heading[-1])
    left, right = (
        np.column_stack(destination(longitude, latitude, heading + turn, swath)) for turn in (-90, 90)
    )
    return {
        "points": profile.points,
        "distance": distance.round(3).tolist(),
        "line": np.column_stack([longitude, latitude]).round(4).tolist(),
        "swath": np.vstack([left, right[::-1]]).round(4).tolist() if swath else [],
    }


def bind_profile_picker(callbacks: Callbacks, view: type[CutView]) -> None:
    picker = f"{view.page}-profile"
    callbacks.client(
        "cuts.syncProfile",
        Output(picker, "value"),
        Output(view.id("profile"), "value"),
        Output(view.id("path"), "value"),
        Input(picker, "value"),
        Input(view.id("path"), "value"),
        State(picker, "options"),
        prevent_initial_call=True,
    )


def follow_profile(callbacks: Callbacks, kind: type[CutView]) -> None:
    """A new profile brings the map and the probe to it."""
    keys = "profile path ?region ?probe" + (" ?model" if "model" in kind.model_fields else "")

    @callbacks.of_view(kind, keys, [], on_error=lambda _: None, prevent_initial_call=True)
    def bring_to_profile(view: CutView) -> None:
        model = library().model(view.model) if isinstance(view, ModelView) else None
        for key, value in framing.at_profile(view, model):
            if value != getattr(view, key):
                set_props(kind.id(key), {"value": value})
