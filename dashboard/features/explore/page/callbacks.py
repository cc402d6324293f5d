"""The callbacks of the map and the section."""

from dataclasses import replace
from typing import Any

from dash import Input, Output, State, html, set_props

from compute.errors import InputError
from dashboard.drawing.gravity import gravity_strip
from dashboard.drawing.maps import map_scene
from dashboard.drawing.screen.maps import map_figure
from dashboard.drawing.screen.sections import section_figure
from dashboard.drawing.screen.style import idle_figure, message_figure
from dashboard.drawing.sections import section_scene
from dashboard.features.explore.page import choices
from dashboard.features.explore.page.ids import Id
from dashboard.features.explore.page.moho import while_dragged
from dashboard.features.explore.page.opening import suited
from dashboard.features.explore.page.probe import PROBES
from dashboard.features.explore.scene.fit import station_fits
from dashboard.features.explore.view import map_command, section_command
from dashboard.services import bookmarks, library
from dashboard.ui import cuts
from dashboard.ui.controls import notify, options_of
from dashboard.ui.page import Callbacks
from dashboard.views import framing
from dashboard.views.model import ModelView, has_sections, wave_fields

# Sized so that an answer stays under 300 kB.
MAP_CELLS = (116, 176)
SECTION_CELLS = (330, 520)
MOST_SYMBOLS = 2000

MAP_KEYS = (
    "model field depth level wave period region reference overlays layers names map_colours map_min map_max "
    "gravity regional moho ?profile ?path ?swath"
)
SECTION_KEYS = (
    "model section_field profile path top bottom exaggeration reference overlays swath interfaces "
    "contours section_colours section_min section_max gravity regional moho"
)

callbacks = Callbacks()
cuts.bind_profile_picker(callbacks, ModelView)
cuts.follow_profile(callbacks, ModelView)


def _why_not(sentence: str) -> tuple[Any, str]:
    return message_figure(sentence), ""


@callbacks.of_view(
    ModelView, MAP_KEYS, [Output(Id.MAP, "figure"), Output(Id.MAP_TITLE, "children")], on_error=_why_not
)
def draw_map(view: ModelView) -> tuple[Any, str]:
    model = library().model(view.model)
    scene = map_scene(
        framing.with_fields(view, model), library(), shape=MAP_CELLS, most=MOST_SYMBOLS, pad=True
    )
    return map_figure(scene, meta={"home": framing.home_region(model)}), scene.title


@callbacks.of_view(
    ModelView,
    SECTION_KEYS,
    [
        Output(Id.SECTION, "figure"),
        Output(Id.SECTION_TITLE, "children"),
        Output(Id.SECTION_NOTES, "children"),
    ],
    Input(Id.DRAGGED, "data"),
    on_error=lambda sentence: (*_why_not(sentence), None),
)
def draw_section(view: ModelView, dragged: str | None) -> tuple[Any, str, Any]:
    model = library().model(view.model)
    if not has_sections(model):
        return idle_figure(), "", None
    view = framing.with_fields(while_dragged(view, dragged), model)
    scene = section_scene(view.but(gravity=None), library(), shape=SECTION_CELLS, most=MOST_SYMBOLS)
    scores = station_fits(view, library()) if view.moho else []
    notes: tuple[str, ...] = ()
    if view.gravity:
        try:
            strip = gravity_strip(view, library())
            scene = replace(scene, gravity=strip)
            scores.insert(0, f"Bouguer gravity: {strip.score}.")
            notes = f"{strip.source}.", *strip.notes
        except InputError as error:  # The section stands without it.
            notes = (str(error),)
    remarks = [html.B(" ".join(scores)), " ", " ".join(notes)] if scores or notes else None
    return section_figure(scene), f"{scene.title}, {scene.profile.length:.1f} km", remarks


@callbacks.of_view(
    ModelView, "model profile path swath overlays moho", Output(Id.GEOMETRY, "data"), on_error=lambda _: None
)
def trace_profile(view: ModelView) -> dict[str, Any] | None:
    if not has_sections(library().model(view.model)):
        return None
    return cuts.geometry(view, view.swath if view.overlays or view.moho else 0)


@callbacks.of_view(
    ModelView,
    "model ?field ?section_field ?level ?depth ?region ?profile ?path ?probe "
    "?map_min ?map_max ?section_min ?section_max",
    Output(Id.CITATION, "children"),
    prevent_initial_call=True,
)
def suit_model(view: ModelView) -> str:
    """Offers the new model's fields, and moves whatever would miss it."""
    model = library().model(view.model)
    shallowest, deepest = framing.depth_limits(model)
    changes: dict[str, dict[str, Any]] = {
        "field": {"options": options_of(choices.map_fields(model))},
        "section_field": {"options": options_of(framing.section_fields(model))},
        "level": {"options": options_of(choices.levels(model))},
        "depth": {"min": shallowest, "max": deepest},
    }
    for key, value in suited(view):
        if value != getattr(view, key):
            changes.setdefault(key, {})["value"] = value
    for key, properties in changes.items():
        set_props(ModelView.id(key), properties)
    return choices.credit(model)


@callbacks.of_view(
    ModelView, "model field level", [Output(Id.DEPTH_CONTROLS, "hidden"), Output(Id.DEPTH_SLIDER, "hidden")]
)
def offer_depth(view: ModelView) -> tuple[bool, bool]:
    field = library().model(view.model).fields.get(view.field)
    return not (field and field.volume), bool(view.level)


@callbacks.of_view(
    ModelView, "model field show", [Output(Id.WAVE_CONTROLS, "hidden"), Output(Id.P_WAVE_CONTROLS, "hidden")]
)
def offer_waves(view: ModelView) -> tuple[bool, bool]:
    of_surface_waves = view.show in PROBES and PROBES[view.show].of_surface_waves
    return not (of_surface_waves or view.field in wave_fields(library().model(view.model))), of_surface_waves


@callbacks.of_view(
    ModelView,
    f"{MAP_KEYS} {SECTION_KEYS} width",
    [Output(Id.MAP_COMMAND, "children"), Output(Id.SECTION_COMMAND, "children")],
    on_error=lambda sentence: (sentence, sentence),
)
def show_commands(view: ModelView) -> tuple[str, str]:
    return map_command(view, library()), section_command(view)


@callbacks.of_view(
    ModelView,
    "?profile ?path",
    Output("explore-profile", "options"),
    Input(Id.SAVE_PROFILE, "n_clicks"),
    State(Id.PROFILE_NAME, "value"),
    access="editor",
    prevent_initial_call=True,
)
def save_profile(view: ModelView, _: int, name: str | None) -> list[Any]:
    name = bookmarks().save("profiles", name, str(view.cut()))
    notify(f"The profile is saved as {name}.")
    set_props("explore-profile", {"value": f"path:{view.cut()}"})
    return options_of(cuts.profile_choices())


callbacks.client(
    "cuts.show", Input(Id.GEOMETRY, "data"), *(Input(ModelView.id(key), "value") for key in ("probe", "moho"))
)
callbacks.client("cuts.drawProfile", Input(Id.DRAW, "n_clicks"), prevent_initial_call=True)
# Limits that suited one field would hide the next.
for _field, _prefix in (("field", "map"), ("section_field", "section")):
    callbacks.client(
        "shell.clear",
        [Output(ModelView.id(f"{_prefix}_{end}"), "value") for end in ("min", "max")],
        Input(ModelView.id(_field), "value"),
        prevent_initial_call=True,
    )
