"""Where everything is on the page."""

from collections.abc import Mapping
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from compute.converted.traces import KIND
from compute.earth import catalogue
from compute.joint.station.stored import KIND as POSTERIOR
from compute.surface.dispersion import CURVES
from dashboard.caller import caller
from dashboard.features.receivers.scene.results import inverted_models
from dashboard.features.receivers.view import ORDERS, ReceiversView, with_example
from dashboard.services import library
from dashboard.ui import controls, cuts
from dashboard.ui.controls import choice, drawer, graph, number, panel, text

_TABS = {
    "station": "Station",
    "hk": "H-κ",
    "posterior": "Posterior",
    "migration": "Rays and migration",
    "tomography": "Tomography",
}


def _opening_view(query: Mapping[str, str], inverted: Mapping[str, str]) -> tuple[ReceiversView, list[str]]:
    view, faults = ReceiversView.from_query(with_example(query))
    if view.tab == "tomography" and view.result is None and view.model in inverted:
        view = view.but(result=view.model)
    known = {
        "data": controls.item_titles(KIND),
        "model": controls.item_titles("model"),
        "result": [None, *inverted],
        "posterior": [None, *_posteriors()],
        "dispersion": [None, *_dispersions()],
    }
    for key, allowed in known.items():
        if (name := getattr(view, key)) not in allowed:
            faults.append(f"The library has no '{name}' that fits here.")
            view = view.but(**{key: getattr(ReceiversView(), key)})
            if key == "data":  # They number the rows of other traces.
                view = view.but(flipped="")
    view = view.but(posterior=view.posterior or next(iter(_posteriors()), None))
    return view.but(result=view.result or next(iter(inverted), None)), faults


def _posteriors() -> dict[str, str]:
    """The latest first."""
    entries = sorted(library().entries(), key=lambda entry: entry.saved, reverse=True)
    return {entry.name: entry.title for entry in entries if entry.kind == POSTERIOR}


def _dispersions() -> dict[str, str]:
    entries = library().entries()
    return {
        entry.name: entry.title
        for entry in entries
        if entry.kind == CURVES or entry.format == "phase-velocity"
    }


def layout(query: Mapping[str, str]) -> Component:
    inverted = inverted_models(library())
    view, faults = _opening_view(query, inverted)
    toolbar = controls.toolbar(
        controls.tabs(view, "tab", _TABS),
        _on("station hk migration", choice(view, "data", "Traces", controls.item_titles(KIND))),
        _on("station", choice(view, "station", "Station", controls.only(view.station), searchable=True)),
        _on("posterior", choice(view, "posterior", "Result", _posteriors(), "wide", placeholder="None yet")),
        _on("posterior", choice(view, "beneath", "Station", controls.only(view.beneath), searchable=True)),
        _on("station posterior migration", choice(view, "model", "Model", controls.item_titles("model"))),
        _on("tomography", choice(view, "result", "Result", inverted, "wide", placeholder="None yet")),
        html.Div([_on("station hk", _hk_drawer(view)), _export_drawer()], className="group end"),
        *(controls.hidden(view, key) for key in ("flipped", "region", "probe", "job")),
    )
    tabs = {
        "station": _station(view),
        "hk": _hk(view),
        "posterior": _posterior(),
        "migration": _migration(view),
        "tomography": _tomography(view),
    }
    return controls.page_frame(
        view,
        faults,
        html.Div(id="receivers-tab", className=f"tab-{view.tab}", hidden=True),
        toolbar,
        _on("posterior", html.Div(id="receivers-job")),
        dcc.Interval(id="receivers-clock", interval=1000, disabled=not (view.job and caller().may("viewer"))),
        *(_on(name, *panels, name=f"panels {name}") for name, panels in tabs.items()),
        html.P(id="receivers-credit", className="credit"),
        dcc.Store(id="receivers-geometry"),
        dcc.Store(id="receivers-listed"),
    )


def _on(tabs: str, *children: Any, name: str = "") -> Component:
    """Shown on these tabs alone, by the style sheet."""
    attributes: Any = {"data-tabs": tabs}
    return html.Div(list(children), className=name, **attributes)


def _hk_drawer(view: ReceiversView) -> Component:
    return drawer(
        "H-κ settings",
        number(view, "vp", "Crustal Vp (km/s)", "", step="any"),
        number(view, "vp_error", "Its uncertainty (km/s)", "", step="any"),
        text(view, "weights", "Ps, PpPs, PpSs weights"),
        text(view, "thickness", "Thickness from, to (km)"),
        text(view, "vpvs", "Vp/Vs from, to"),
    )


def _export_drawer() -> Component:
    def part(tabs: str, title: str, stem: str, *endings: str) -> Component:
        return _on(
            tabs, html.H3(title), cuts.export_buttons(f"/download/receivers/{stem}", *endings), name="full"
        )

    return drawer(
        "Export",
        part("station", "The receiver functions (ZIP holds SAC files)", "traces", "zip", "nc"),
        part("station", "This station's back-azimuth harmonics", "harmonics", "csv"),
        part("station", "This station's H-κ stack", "stack", "pdf", "svg", "png"),
        part("station hk", "H-κ at every station", "hk", "csv"),
        part("posterior", "The figure, for a paper", "posterior", "pdf", "svg", "png"),
        part("posterior", "The samples", "samples", "nc"),
        part("migration", "The migrated section", "migration", "pdf", "svg", "png", "csv", "nc"),
        part("migration", "The rays", "rays", "csv"),
        part("tomography", "The nodes, with their errors", "nodes", "csv"),
        _on("station hk migration", cuts.command_box("receivers-command"), name="full"),
    )


def _save_drawer(label: str, identifier: str, hint: str) -> Component:
    save = drawer(
        label,
        controls.labelled("Name in the library", dcc.Input(id=f"{identifier}-name", maxLength=60)),
        html.Button("Save", id=identifier, className="primary"),
        html.P(hint, className="hint"),
    )
    return controls.for_editors(save)


def _station(view: ReceiversView) -> list[Component]:
    order = [
        controls.tabs(view, "order", ORDERS),
        controls.tabs(view, "component", {"radial": "Radial", "transverse": "Transverse"}),
    ]
    used = html.Div(dcc.Checklist([], [], id="receivers-used", className="traces"), className="scroll")
    save = _save_drawer(
        "Save", "receivers-save", "Stores a copy of all stations' traces, with your rejections."
    )
    return [
        panel(
            "Traces",
            graph("receivers-gather", numbers=["receivers/traces.zip", "receivers/traces.nc"]),
            html.P(id="receivers-gather-notes", className="hint"),
            tools=order,
            name="gather",
        ),
        panel(html.Span(id="receivers-stack-title"), graph("receivers-stack"), tools=[_sampling(view)]),
        panel("Stations", graph("receivers-stations", zoom=True)),
        panel(
            html.Span(id="receivers-hk-title"),
            graph("receivers-hk", printed="receivers/stack"),
            html.P(id="receivers-hk-notes", className="hint"),
        ),
        panel("Traces in use", used, tools=[save]),
    ]


def _sampling(view: ReceiversView) -> Component:
    dispersion = choice(
        view, "dispersion", "Dispersion", _dispersions(), "bare", clearable=True, placeholder="No dispersion"
    )
    dispersion.hidden = not _dispersions()  # type: ignore[attr-defined]
    about = "Find Vs with depth and the Moho, with their uncertainty, in about a minute"
    start = html.Button("Sample the crust", id="receivers-sample", className="primary", title=about)
    return controls.for_editors(html.Div([dispersion, start], className="sampling"))


def _posterior() -> list[Component]:
    return [
        panel(
            html.Span(id="receivers-posterior-title"),
            graph(
                "receivers-posterior-column", printed="receivers/posterior", numbers=["receivers/samples.nc"]
            ),
            html.Div(id="receivers-posterior-notes"),
            name="column",
        ),
        panel("Receiver functions and their predictions", graph("receivers-posterior-stacks"), name="stacks"),
        panel("Dispersion and its predictions", graph("receivers-posterior-curves")),
        panel("Number of layers", graph("receivers-posterior-layers")),
    ]


def _hk(view: ReceiversView) -> list[Component]:
    quantity = controls.tabs(view, "quantity", {"thickness": "Thickness", "vpvs": "Vp/Vs"})
    save = _save_drawer(
        "Save", "receivers-hk-save", "Stores them as Moho points, for Misfit and for overlays."
    )
    return [
        panel(
            "H-κ at every station",
            graph("receivers-hk-map", zoom=True, numbers=["receivers/hk.csv"]),
            html.P("Click a station to open it.", className="hint"),
            tools=[quantity],
        ),
        panel(
            "Results, with one standard deviation",
            html.Div(id="receivers-hk-table", className="scroll"),
            tools=[save],
        ),
    ]


def _migration(view: ReceiversView) -> list[Component]:
    layers = {
        "piercing": "Piercing points",
        "fresnel": "Fresnel zones",
        "coverage": "Coverage",
        "rays": "Rays",
    }
    bundles = drawer(
        "Bundles",
        html.P(
            "Tomography stacks the rays that share a block of the Moho and a direction.", className="hint"
        ),
        number(view, "spacing", "Nodes every (km)", ""),
        number(view, "block", "Block (km)", ""),
        number(view, "sector", "Directions within (°)", ""),
        number(view, "min_rays", "Fewest rays in a bundle", ""),
    )
    profiles = {name: name for name in catalogue.profiles()}
    tools = [
        controls.tabs(view, "section", {"amplitude": "Amplitude", "rays": "Coverage"}),
        choice(view, "profile", "Profile", profiles, clearable=True, placeholder="Fitted or drawn"),
        html.Button("Draw", id="receivers-draw", title="Draw a profile on the map"),
        drawer(
            "Options",
            number(view, "swath", "Swath (± km)", ""),
            number(view, "bottom", "To depth (km)", ""),
            number(view, "smoothing", "Smooth over (km)", "", min=0),
            number(view, "section_min", "Lowest colour", "", placeholder="auto", step="any"),
            number(view, "section_max", "Highest colour", "", placeholder="auto", step="any"),
            controls.switches(view, "interfaces", {"model": "Draw the model's interfaces"}),
            text(view, "path", "Path", "full", placeholder="LON,LAT LON,LAT …"),
        ),
    ]
    return [
        panel(
            html.Span(id="receivers-rays-title"),
            graph("receivers-rays", zoom=True, numbers=["receivers/rays.csv"], cut="map", view=view.page),
            tools=[controls.switches(view, "layers", layers), bundles],
        ),
        panel(
            html.Span(id="receivers-section-title"),
            graph(
                "receivers-section",
                printed="receivers/migration",
                numbers=["receivers/migration.csv", "receivers/migration.nc"],
                cut="section",
                view=view.page,
            ),
            tools=tools,
        ),
    ]


def _tomography(view: ReceiversView) -> list[Component]:
    axes = [
        choice(view, key, title, controls.only(getattr(view, key)), "bare")
        for key, title in (("across", "Across"), ("up", "Up"))
    ]
    return [
        panel(
            "Click a node",
            graph("receivers-nodes", zoom=True),
            tools=[
                choice(view, "field", "Map", controls.only(view.field), "wide", searchable=False),
                html.Span(id="receivers-explore"),
            ],
        ),
        panel(html.Span(id="receivers-node-title"), graph("receivers-fits"), html.Div(id="receivers-values")),
        panel("Misfit by round", graph("receivers-rounds")),
        panel("Models tried at this node", graph("receivers-samples"), tools=axes),
    ]
