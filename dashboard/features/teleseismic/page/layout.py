"""Where everything is on the page."""

from collections.abc import Mapping
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from dashboard.features.teleseismic.view import PHASES, TeleseismicView
from dashboard.services import library
from dashboard.ui import controls, cuts
from dashboard.ui.carrying import Carried
from dashboard.ui.controls import choice, drawer, item_titles, link, panel
from dashboard.views import framing
from dashboard.views.model import ModelView, has_columns


def welcome(query: dict[str, str], carried: Carried) -> dict[str, str]:
    model = carried.model
    if model and not has_columns(model):
        return query | carried.only("region", "probe")
    view, _ = TeleseismicView.from_query(query | carried.only("model", "region", "probe"))
    if model and view.model != query.get("model", TeleseismicView().model):
        framed = framing.with_places(ModelView(region=view.region, probe=view.probe), model)
        view = view.but(region=framed.region, probe=framed.probe)
    return view.texts("region")


def layout(query: Mapping[str, str]) -> Component:
    view, faults = TeleseismicView.from_query(query)
    picks = item_titles("teleseismic-picks")
    view = view.but(picks=view.picks or next(iter(picks), None))
    if not query.keys() & {"region", "probe"}:
        framed = framing.with_places(ModelView(probe=view.probe), library().model(view.model))
        view = view.but(region=framed.region, probe=framed.probe)
    toolbar = controls.toolbar(
        controls.tabs(view, "tab", {"map": "Delay map", "picks": "Picks"}),
        choice(view, "model", "Model", item_titles("model")),
        html.Div(
            [
                choice(
                    view, "reference", "Delay against", {name: name for name in ("iasp91", "ak135")}, "short"
                ),
                controls.switches(
                    view, "wavefronts", {"model": "Wavefronts", "reference": "Wavefronts without the model"}
                ),
            ],
            id="tele-map-tools",
            className="group",
        ),
        html.Div(
            [
                choice(view, "picks", "Picks", picks, "wide", placeholder="None in the library"),
                choice(
                    view,
                    "event",
                    "Event",
                    controls.only(view.event),
                    "wide",
                    clearable=True,
                    placeholder="All, as station means",
                    searchable=True,
                ),
                controls.editors_link("Invert them", "/studies?study=teleseismic", id="tele-invert"),
            ],
            id="tele-picks-tools",
            className="group",
        ),
        _corrections_drawer(view),
        drawer(
            "Export",
            choice(view, "width", "Width of a figure", cuts.WIDTHS, "full"),
            html.H3("The delay map"),
            cuts.export_buttons("/download/delays", "pdf", "svg", "png", "csv", "nc"),
            cuts.command_box("tele-command"),
        ),
    )
    notes = html.P(id="tele-notes", className="credit")
    return controls.page_frame(
        view, faults, toolbar, _map_panels(view), _picks_panels(), notes, dcc.Store(id="tele-no-profile")
    )


def _corrections_drawer(view: TeleseismicView) -> Component:
    advice: list[Any] = [
        "A correction for each pair, for this model and phase. Upload lists in the ",
        link("Library", "/library"),
        ".",
    ]
    return drawer(
        "Corrections",
        html.P(advice, className="hint"),
        choice(
            view,
            "stations",
            "Stations",
            item_titles("stations", "moho-points"),
            "full",
            placeholder="Choose stations",
        ),
        choice(view, "events", "Events", item_titles("earthquakes"), "full", placeholder="Choose events"),
        cuts.export_buttons("/download/corrections", "csv"),
        cuts.command_box("tele-corrections-command"),
    )


def _map_panels(view: TeleseismicView) -> Component:
    marks = [html.Span(letter, className=letter) for letter in "NESW"]
    attributes: Any = {"data-dial": "teleseismic azimuth", "aria-hidden": "true"}
    wave = [
        html.Div([*marks, html.Div(className="needle", id="tele-needle")], className="dial", **attributes),
        html.Div(
            [
                choice(
                    view,
                    "phase",
                    "Phase",
                    {name: name for name in dict.fromkeys([*PHASES, view.phase])},
                    "short",
                ),
                controls.number(view, "azimuth", "Back-azimuth (°)", min=0, max=360),
            ],
            className="group",
        ),
        controls.slider(view, "distance", "Distance (°)", 20, 180, 1),
    ]
    region = drawer("Options", controls.text(view, "region", "West, east, south, north", "full"))
    panels = [
        panel(
            html.Span(id="tele-title"),
            controls.graph(
                "tele-map",
                zoom=True,
                printed="delays",
                numbers=["delays.csv", "delays.nc"],
                cut="map",
                view=view.page,
            ),
            tools=[region],
            name="map",
        ),
        panel("The wave, at the map's centre", html.Div(wave, className="wave")),
        panel(
            "Delay by direction",
            controls.graph("tele-probe"),
            tools=[controls.text(view, "probe", "at", "place")],
        ),
    ]
    return html.Div(panels, id="tele-map-tab", className="panels delays")


def _picks_panels() -> Component:
    panels = [
        panel(html.Span(id=f"tele-{name}-title"), controls.graph(f"tele-{name}", zoom=True))
        for name in ("before", "after")
    ]
    return html.Div(panels, id="tele-picks-tab", className="panels pair", hidden=True)
