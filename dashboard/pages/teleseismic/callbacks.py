"""The page's callbacks, and its downloads."""

from typing import Any
from urllib.parse import urlencode

import dash
import flask
import numpy as np
import plotly.graph_objects as go
from dash import Input, Output, no_update

from compute.errors import InputError
from dashboard import exports
from dashboard.figures.residuals import residual_map
from dashboard.figures.style import message_figure
from dashboard.figures.teleseismic import azimuth_figure, delay_figure
from dashboard.scenes import teleseismic as scenes
from dashboard.scenes.teleseismic import TeleseismicView
from dashboard.services import library
from dashboard.ui.caching import cached, residuals_of
from dashboard.ui.downloads import requested, send
from dashboard.ui.page import Callbacks
from dashboard.ui.view import place

callbacks = Callbacks()
routes = flask.Blueprint("teleseismic", __name__, url_prefix="/download")

WAVE_KEYS = "tab model reference phase distance"
_MOST_EVENTS = 100
_MOST_PAIRS = 200_000


@callbacks.of_view(
    TeleseismicView,
    f"{WAVE_KEYS} azimuth region wavefronts",
    [Output("tele-map", "figure"), Output("tele-title", "children"), Output("tele-notes", "children")],
    on_error=lambda sentence: (message_figure(sentence), "", ""),
)
def draw_delays(view: TeleseismicView) -> Any:
    if view.tab != "map":
        return no_update
    data = scenes.delay_data(view, library(), pad=True)
    scene = scenes.delay_scene(view, data)
    fronts = scenes.wavefronts(data, "reference_time") if "reference" in view.wavefronts else []
    notes = " ".join(
        [
            scene.citation and f"{scene.citation}.",
            "Delays are at the model's ground.",
            *data.attrs["assumptions"].splitlines(),
        ]
    )
    return delay_figure(scene, fronts), scene.title, notes


@callbacks.figure(TeleseismicView, f"{WAVE_KEYS} azimuth probe", "tele-probe")
def draw_azimuths(view: TeleseismicView) -> go.Figure:
    from compute.teleseismic.corrections import delay_by_azimuth

    if view.tab != "map":
        return message_figure("")
    model = library().model(view.model)
    (longitude, latitude) = place(view.probe)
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
    on_error=lambda sentence: (message_figure(sentence), message_figure(""), "", "", []),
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
    before, after = scenes.before_and_after(
        residuals_of(view.model, view.picks), view.event if view.event in events else None
    )
    titles = [
        f"{each.title}s {stage}: RMS {each.statistics()['rms']:.2f} s"
        for each, stage in ((before, "against iasp91"), (after, f"corrected for {model.title}"))
    ]
    notes = [f"{picks.title}: {after.statistics()['count']:,} picks.", *after.assumptions]
    dash.set_props("tele-notes", {"children": " ".join(notes)})
    limit = float(np.nanpercentile(np.abs(before.values), 95)) or None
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
    study = urlencode({"study": "teleseismic", "data": view.picks or "", "crust": view.model})
    return (
        *[view.tab != "map"] * 2,
        *[view.tab != "picks"] * 2,
        exports.command(["delay-map", view.model], flags, "delays.pdf"),
        exports.command(["corrections", view.model], lists, "corrections.csv"),
        dash.get_relative_path(f"/studies?{study}"),
        None,  # No profile is drawn, but the probe's mark waits for word of that.
    )


callbacks.client("cuts.show", Input("tele-no-profile", "data"), Input(TeleseismicView.id("probe"), "value"))
callbacks.client("dial.turn", Output("tele-needle", "style"), Input(TeleseismicView.id("azimuth"), "value"))


@routes.get("/delays.<any(pdf,svg,png,csv,nc):ending>")
def delays_file(ending: str) -> flask.Response:
    view = requested(TeleseismicView)
    return send(f"{view.model}-delays.{ending}", lambda path: exports.write_delays(view, library(), path))


@routes.get("/corrections.csv")
def corrections_file() -> flask.Response:
    from compute.teleseismic import corrections

    view = requested(TeleseismicView)
    if not (view.stations and view.events):
        raise InputError("Choose the stations and the events first.")
    model = library().model(view.model)
    stations = library().observations(view.stations)
    events = library().observations(view.events)
    count = events.dataset.sizes["point"]
    if count > _MOST_EVENTS or count * stations.dataset.sizes["point"] > _MOST_PAIRS:
        raise InputError(
            f"A page corrects at most {_MOST_EVENTS} events and {_MOST_PAIRS:,} pairs: use the "
            "command for more."
        )
    table = corrections(model, stations, events, phase=view.phase, reference=view.reference)
    return send(
        f"{view.model}-corrections.csv",
        lambda path: exports.write_table(table, path, synthetic=model.synthetic),
    )
