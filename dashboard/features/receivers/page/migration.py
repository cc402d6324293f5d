"""The tab of rays and migration: piercing points on a map, over the migrated section."""

from typing import Any

import dash
from dash import Input, Output

from compute.errors import InputError
from dashboard.drawing.screen.sections import section_figure
from dashboard.drawing.screen.style import message_figure
from dashboard.features.receivers.figures.rays import rays_map, rays_on_section
from dashboard.features.receivers.page.tabs import only_on
from dashboard.features.receivers.scene.migration import migrated, migration_scene, profile_of
from dashboard.features.receivers.scene.results import cached, rays_of
from dashboard.features.receivers.scene.traces import station_marks
from dashboard.features.receivers.view import FIRST_EXAMPLE, ReceiversView
from dashboard.services import library
from dashboard.ui import controls, cuts
from dashboard.ui.page import Callbacks
from dashboard.views import framing
from dashboard.views.model import CutView
from dashboard.views.values import parse_region

callbacks = Callbacks()
_RAYS = "tab data model flipped layers spacing block sector min_rays"

callbacks.client("cuts.show", Input("receivers-geometry", "data"))
callbacks.client("cuts.drawProfile", Input("receivers-draw", "n_clicks"), prevent_initial_call=True)
callbacks.client(
    "shell.clear",
    [Output(ReceiversView.id(key), "value") for key in ("section_min", "section_max")],
    Input(ReceiversView.id("section"), "value"),
    prevent_initial_call=True,
)
callbacks.client(
    "shell.clear",
    [Output(ReceiversView.id("path"), "value")],
    Input(ReceiversView.id("profile"), "value"),
    prevent_initial_call=True,
)


@callbacks.of_view(
    ReceiversView, "data profile path swath", Output("receivers-geometry", "data"), on_error=lambda _: None
)
def place_profile(view: ReceiversView) -> dict[str, Any]:
    return cuts.geometry(CutView(path=str(profile_of(view, library().observations(view.data)))), view.swath)


@callbacks.of_view(
    ReceiversView,
    f"{_RAYS} profile path ?region",
    [Output("receivers-rays", "figure"), Output("receivers-rays-title", "children")],
    on_error=lambda sentence: (message_figure(sentence), "Rays"),
)
def draw_rays(view: ReceiversView) -> tuple[Any, str]:
    only_on("migration", view)
    rays = rays_of(view)
    stations, frame = station_marks(library().observations(view.data))
    region = parse_region(view.region) if view.region else frame
    if view.profile or view.path:
        region = framing.region_showing(profile_of(view, library().observations(view.data)), region)
    drawn = rays_map(rays, stations, region, view.layers)
    title = f"Where {rays.sizes['ray']:,} rays cross the Moho of {library().model(view.model).title}"
    if not rays.bundles:
        return drawn, f"{title}: too few to invert"
    return drawn, f"{title}: enough to invert at {rays.nodes} nodes"


@callbacks.of_view(
    ReceiversView,
    f"{_RAYS} profile path swath bottom section section_min section_max smoothing interfaces",
    [Output("receivers-section", "figure"), Output("receivers-section-title", "children")],
    on_error=lambda sentence: (message_figure(sentence), "Migration"),
)
def draw_section(view: ReceiversView) -> tuple[Any, str]:
    only_on("migration", view)
    model = library().model(view.model)
    settings = (model.digest, model.title, view.profile, view.path, view.swath, view.bottom, view.smoothing)
    scene = migration_scene(
        view, library(), cached(view, "migration", settings, lambda: migrated(view, library()))
    )
    gauss = float(library().observations(view.data).dataset.gauss.median())
    try:
        rays = rays_on_section(rays_of(view), scene.profile, view.swath, gauss, view.layers)
    except InputError:  # The map says why; the migration itself reaches beyond the model.
        rays = []
    return section_figure(scene, rays), scene.title


@callbacks.of_view(ReceiversView, "tab ?data", [], prevent_initial_call=True)
def leave_first_example(view: ReceiversView) -> None:
    if view.tab == "migration" and view.data == FIRST_EXAMPLE:
        other = library().item(ReceiversView().data)
        dash.set_props(ReceiversView.id("data"), {"value": other.name})
        controls.notify(f"Rays need back-azimuths, which SNU's traces lack: these are the {other.title}.")
