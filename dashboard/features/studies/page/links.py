"""The pages on which a result can be seen."""

from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import urlencode

from dash import html
from dash.development.base_component import Component

from dashboard.services import library
from dashboard.ui import controls
from dashboard.ui.page import pages_showing
from dashboard.views import framing
from dashboard.views.highlight import highlight
from dashboard.views.model import ModelView
from dashboard.views.values import format_region
from dashboard.workspace.index import Entry
from dashboard.workspace.jobs import Job


def _button(label: str, path: str, /, **query: Any) -> Component:
    return controls.link(label, f"{path}?{urlencode(query, safe=',')}", className="button")


def _buttons_to(path: str, entry: Entry, label: str = "") -> Iterator[Component]:
    """One, if the page at ``path`` can open the item."""
    if page := pages_showing(entry.kind).get(path):
        yield controls.link(label or page.title, page.address_of(entry.kind, entry.name), className="button")


def result_links(job: Job, report: Mapping[str, Any]) -> Iterator[Component]:
    stored = {entry.id: entry for entry in library().entries()}
    ids = [item["id"] for item in report["items"]]
    result = stored.get(ids[0])
    if result is None:
        yield html.P("The result has been deleted from the library.", className="hint")
        return
    kept = [stored[id] for id in ids if id in stored]
    is_model = result.kind == "model"
    if is_model and "profiles" in library().model(result.name).dataset.attrs:
        yield _button("Profiles", "/surface-waves", tab="profiles", model=result.name)
    for entry in kept:
        if entry.kind == "waveform-fits":
            yield from _buttons_to("/surface-waves", entry, "Waveform fits")
        if entry.kind == "station-posterior":
            yield from _buttons_to("/receivers", entry, "The posterior and its fits")
    if is_model:
        yield from _buttons_to("/", result)
        if query := _side_by_side([entry.name for entry in kept if entry.kind == "model"]):
            yield _button("Compare side by side", "/compare", **query)
    if job.recipe["study"] == "converted-wave":
        yield _button("Nodes and fits", "/receivers", tab="tomography", result=result.name)
    if job.recipe["study"] == "reference-model":
        bulletin = job.recipe.get("data") or kept[-1].name  # A demo stores its own.
        yield _button("Branches and rays", "/delays", bulletin=bulletin, second=result.name)
    if not is_model:
        yield from _buttons_to("/receivers", result)
        yield from _buttons_to("/misfit", result)
    yield _button("In the Library", "/library", item=result.name)


def _side_by_side(names: list[str]) -> dict[str, Any] | None:
    """The result and its extras, on the field that most of them share."""
    if len(names) < 2:
        return None
    # The truth comes last, so that it takes no inversion's panel; the difference is from it.
    names = [names[0], *sorted(names[1:], key=lambda name: name.endswith("truth"))]
    models = {name: library().model(name) for name in names}
    first = models[names[0]]
    own = [name for name in (*map(str, first.dataset.data_vars), "vs") if name in first.fields]
    own.sort(key=lambda name: (name not in ("dvp", "dvs", "reflector"), name != "moho"))
    field = max(own, key=lambda name: sum(name in model.fields for model in models.values()), default="")
    having = [name for name, model in models.items() if field in model.fields]
    if len(having) < 2:
        return None
    view = ModelView()
    if 0 < first.region.east - first.region.west < 360 and first.region.south < first.region.north:
        view = view.but(region=format_region(first.region))
    view = framing.with_places(view.but(**highlight(first)), first)
    place = {key: value for key in ("depth", "region", "path", "probe") if (value := getattr(view, key))}
    return {
        "models": ",".join(having),
        "second": having[-1],
        "field": field,
        "mode": "map",
        **place,
    }
