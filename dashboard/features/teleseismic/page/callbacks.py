"""The page's callbacks."""

from typing import Any
from urllib.parse import urlencode

import dash
import numpy as np
import plotly.graph_objects as go
from dash import Input, Output, no_update

from compute.errors import InputError
from dashboard.caching import cached, residuals_of
from dashboard.drawing.screen.residuals import residual_map
from dashboard.drawing.screen.style import idle_figure, message_figure
from dashboard.features.teleseismic.figures import azimuth_figure, delay_figure
from dashboard.features.teleseismic.scene import before_and_after, delay_data, delay_scene, wavefronts
from dashboard.features.teleseismic.view import TeleseismicView
from dashboard.services import library
from dashboard.ui.page import Callbacks
from dashboard.views.command_line import shell_command
from dashboard.views.framing import home_region
from dashboard.views.values import parse_place

callbacks = Callbacks()

WAVE_KEYS = "tab model reference phase distance"


@callbacks.of_view(
    TeleseismicView,
    f"{WAVE_KEYS} azimuth region wavefronts",
    [Output("tele-map", "figure"), Output("tele-title", "children"), Output("tele-notes", "children")],
    on_error=lambda sentence: (message_figure(sentence), "", ""),
)
def draw_delays(view: TeleseismicView) -> Any:
    if view.tab != "map":
        return no_update
    data = delay_data(view, library(), pad=True)
    scene = delay_scene(view, data)
    fronts = wavefronts(data, "reference_time") if "reference" in view.wavefronts else []
    notes = " ".join(
        [
            scene.citation and f"{scene.citation}.",
            "Delays are at the model's ground.",
            *data.attrs["assumptions"].splitlines(),
        ]
    )
    return (
        delay_figure(scene, fronts, view.reference, home_region(library().model(view.model))),
        scene.title,
        notes,
    )


@callbacks.figure(TeleseismicView, f"{WAVE_KEYS} azimuth probe", "tele-probe")
def draw_azimuths(view: TeleseismicView) -> go.Figure:
    from compute.teleseismic.corrections import delay_by_azimuth

    if view.tab != "map":
        return message_figure("")
    model = library().model(view.model)
    (longitude, latitude) = parse_place(view.probe)
    curve = cached(
        f"delay by azimuth {model.digest} {view.probe} {view.distance} {view.phase} {view.reference}",
        lambda: delay_by_azimuth(model, longitude, latitude, view.distance, view.phase, view.reference),
    )
    return azimuth_figure(*curve, view.azimuth)


@callbacks.of_view(
    TeleseismicView,
    "tab model picks event",
    [
        *(Output(f"tele-{name}", "figure") for name in ("before", "after")),
        *(Output(f"tele-{name}-title", "children") for name in ("before", "after")),
        Output(TeleseismicView.id("event"), "options"),
    ],
    on_error=lambda sentence: (message_figure(sentence), idle_figure(), "", "", []),
)
def draw_picks(view: TeleseismicView) -> Any:
    if view.tab != "picks":
        return no_update
    if not view.picks:
        raise InputError(
            "Add teleseismic picks in the Library: QuakeML with a list of stations, FMTOMO's .ttr "
            "files, or a table."
        )
    picks = library().observations(view.picks)
    model = library().model(view.model)
    if picks.kind != "teleseismic-picks":
        raise InputError(f"{picks.title} holds {picks.kind}: choose teleseismic picks.")
    events = np.unique(picks.dataset["event"].values).tolist()
    before, after = before_and_after(
        residuals_of(view.model, view.picks), view.event if view.event in events else None
    )
    titles = [
        f"{each.title}s {stage}: RMS {each.statistics()['rms']:.2f} s"
        for each, stage in ((before, "against iasp91"), (after, f"corrected for {model.title}"))
    ]
    notes = [f"{picks.title}: {after.statistics()['count']:,} picks.", *after.assumptions]
    dash.set_props("tele-notes", {"children": " ".join(notes)})
    limit = float(np.nanpercentile(np.abs([before.values, after.values]), 95)) or None
    return residual_map(before, limit), residual_map(after, limit), *titles, events


@callbacks.of_view(
    TeleseismicView,
    f"{WAVE_KEYS} azimuth region width stations events picks",
    [
        *(Output(f"tele-{name}", "hidden") for name in ("map-tools", "map-tab", "picks-tools", "picks-tab")),
        Output("tele-command", "children"),
        Output("tele-corrections-command", "children"),
        Output("tele-invert", "href"),
        Output("tele-no-profile", "data"),
    ],
    on_error=lambda _: no_update,
)
def offer_controls(view: TeleseismicView) -> tuple[Any, ...]:
    wave = {"phase": view.phase, "reference": view.reference}
    flags = {
        "back-azimuth": view.azimuth,
        "distance": view.distance,
        **wave,
        "region": view.region.replace(" ", ""),
        "width": view.width,
    }
    lists = {"stations": view.stations or "STATIONS", "events": view.events or "EVENTS", **wave}
    on_map = view.tab == "map"
    study = urlencode({"study": "teleseismic", "data": view.picks or "", "crust": view.model})
    return (
        not on_map,
        not on_map,
        on_map,
        on_map,
        shell_command(["delay-map", view.model], flags, "delays.pdf"),
        shell_command(["corrections", view.model], lists, "corrections.csv"),
        dash.get_relative_path(f"/studies?{study}"),
        None,  # No profile is drawn, but the probe's mark waits for word of that.
    )


callbacks.client("cuts.show", Input("tele-no-profile", "data"), Input(TeleseismicView.id("probe"), "value"))
callbacks.client("dial.turn", Output("tele-needle", "style"), Input(TeleseismicView.id("azimuth"), "value"))
