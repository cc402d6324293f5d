"""The lists and notes that callbacks fill in."""

from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import quote, urlencode

from dash import dcc, html
from dash.development.base_component import Component

from compute.contracts import Observations
from compute.earth import Model
from compute.earth.geodesy import describe_region
from compute.earth.model import store_of
from compute.formats.normalise.names import FIELDS
from compute.misfits import KINDS
from dashboard.drawing.marks import OVERLAY_KINDS
from dashboard.features.library.page.corrections import in_words
from dashboard.features.library.view import DRAFT
from dashboard.ui import controls
from dashboard.workspace.library import Entry

# The page that shows each kind, and its address up to the item's name
_OWN_PAGES = {
    "receiver-functions": ("Receivers", "/receivers?data="),
    "teleseismic-picks": ("Teleseismic", "/teleseismic?tab=picks&picks="),
    "wide-angle-picks": ("Wide-angle", "/wide-angle?picks="),
    "record-section": ("Wide-angle", "/wide-angle?records="),
    "dispersion-paths": ("Surface waves", "/surface-waves?tab=paths&data="),
    "waveforms": ("Surface waves", "/surface-waves?records="),
    "waveform-fits": ("Surface waves", "/surface-waves?tab=fits&fits="),
    "bulletin": ("Delays", "/delays?bulletin="),
}

_MOST_FILES = 12
_ENDINGS = {
    ".nc": "netCDF, as for EMC",
    ".geocsv": "GeoCSV",
    ".csv": "CSV",
    ".vtk": "VTK, for ParaView",
    ".geojson": "GeoJSON",
    ".tvel": "A column for TauP (.tvel)",
    ".nd": "A column for TauP (.nd)",
    ".mod": "A column for CPS (model96)",
    ".nll": "A column for NonLinLoc (LAYER)",
    ".zip": "SAC files in a zip archive",
    "original": "The original files",
}


def size_text(size: float) -> str:
    unit, scale = next((pair for pair in (("GB", 1e9), ("MB", 1e6)) if size >= pair[1]), ("kB", 1e3))
    return f"{max(round(size / scale, 1), 0.1):.4g} {unit}"


def _row(name: str, title: str, about: str, chosen: str) -> Component:
    pressed = str(name.casefold() == chosen.casefold()).lower()
    attributes: Any = {"data-set-view": "library item", "data-value": name, "aria-pressed": pressed}
    return html.Button([html.B(title), html.Small(about)], **attributes)


def shelf(entries: Sequence[Entry], drafted: int, chosen: str) -> list[Component]:
    def rows(bundled: bool) -> list[Component]:
        return [
            _row(e.name, e.title, " · ".join([e.name, e.kind, *[size_text(e.size)] * (not bundled)]), chosen)
            for e in entries
            if e.bundled == bundled
        ]

    draft = (
        [_row(DRAFT, "Not saved yet", f"{drafted:,} file{'s' * (drafted > 1)}", chosen)] if drafted else []
    )
    own = [*draft, *rows(False)] or [html.P("Nothing yet. What you save appears here.", className="hint")]
    return [html.H3("Yours"), *own, html.H3("Bundled"), *rows(True)]


def bin_rows(entries: Sequence[Entry]) -> list[Component]:
    return [
        html.Div(
            [html.Span(entry.name), html.Button("Restore", id={"library-restore": entry.id})],
            className="file",
        )
        for entry in entries
    ]


def file_rows(files: Mapping[str, int], chosen: Mapping[str, str]) -> list[Component]:
    """With several files, each has a list that says what it holds."""
    if len(files) > _MOST_FILES:
        return [html.P(f"{len(files):,} files, {size_text(sum(files.values()))}")]
    rows: list[Component] = []
    for name, size in files.items():
        holds = dcc.Dropdown(
            list(FIELDS),
            chosen.get(name),
            id={"library-holds": name},
            placeholder="Inferred",
            searchable=False,
        )
        remove = html.Button("×", id={"library-remove": name}, title=f"Remove {name}")
        about = [html.Span(name, title=name), html.Small(size_text(size))]
        rows.append(html.Div([*about, *[holds] * (len(files) > 1), remove], className="file"))
    return rows


def notes(item: Model | Observations, bundled: bool) -> list[Component]:
    source = [html.H3("Source"), html.P(item.citation)] if bundled else []
    inferred = [html.Li(in_words(line)) for line in item.assumptions]
    nothing = html.P("Nothing: the file says it all.", className="hint")
    return [*source, html.H3("What was inferred"), html.Ul(inferred) if inferred else nothing]


def problem(sentence: str, asked: bool) -> list[Component]:
    heading = "One thing is needed" if asked else "This cannot be read"
    return [html.H3(heading), html.P(in_words(sentence), className="notice", role="alert")]


def facts(item: Model | Observations) -> str:
    found = [str(item.dataset.attrs.get("format", ""))]
    if isinstance(item, Observations):
        found += [item.kind, *(f"{count:,} {dim}s" for dim, count in [*item.dataset.sizes.items()][:1])]
        found.append(", ".join(map(str, item.dataset.data_vars)))
    else:
        store = store_of(item)
        if store.grid.dims:
            found += [describe_region(item.region), f"{len(store.grid.x)} × {len(store.grid.y)} nodes"]
        if len(store.depth):
            found.append(f"{len(store.depth)} depths from {store.depth[0]:g} to {store.depth[-1]:g} km")
        found += [
            f"{len(names)} {noun}"
            for noun, names in (("layers", store.layer_names), ("plates", store.plates))
            if names
        ]
    return " · ".join(filter(None, found))


def links(entry: Entry) -> list[Component]:
    found = {}
    if entry.kind == "model" or entry.kind in OVERLAY_KINDS:
        found["Explore"] = "/?" + urlencode({"model" if entry.kind == "model" else "overlays": entry.name})
    if entry.kind == "model" or entry.kind in KINDS:
        found["Misfit"] = "/misfit?" + urlencode({"models" if entry.kind == "model" else "data": entry.name})
    if entry.kind in _OWN_PAGES:
        label, start = _OWN_PAGES[entry.kind]
        found[label] = start + quote(entry.name)
    return [controls.link(label, path, className="button") for label, path in found.items()]


def endings(item: Model | Observations, has_originals: bool) -> dict[str, str]:
    """The formats that can hold this item."""
    if isinstance(item, Observations):
        fitting = [
            ".nc",
            *[".csv"] * (set(item.dataset.dims) == {"point"}),
            *[".geojson"] * (item.kind == "lines"),
        ]
        if item.kind == "receiver-functions":
            fitting.append(".zip")
    else:
        store = store_of(item)
        fitting = [".nc", ".geocsv", ".csv", *[".vtk"] * bool(store.volumes and store.grid.dims)]
        if {"moho", "vp", "vs"} & {*item.fields}:
            fitting += [".tvel", ".nd", ".mod", ".nll"]
    return {ending: _ENDINGS[ending] for ending in [*fitting, *["original"] * has_originals]}
