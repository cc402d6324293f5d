"""The pages on which a result can be seen."""

from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import urlencode

from dash import html
from dash.development.base_component import Component

from compute.misfits import KINDS
from dashboard.services import library
from dashboard.ui import controls
from dashboard.views import framing
from dashboard.views.highlight import highlight
from dashboard.views.model import ModelView
from dashboard.views.values import format_region
from dashboard.workspace.jobs import Job


def result_links(job: Job, report: Mapping[str, Any]) -> Iterator[Component]:
    def button(label: str, path: str, /, **query: Any) -> Component:
        return controls.link(label, f"{path}?{urlencode(query, safe=',')}", className="button")

    stored = {entry.id: entry for entry in library().entries()}
    if (entry := stored.get(report["items"][0]["id"])) is None:
        yield html.P("The result has been deleted from the library.", className="hint")
        return
    kept = [stored[item["id"]] for item in report["items"] if item["id"] in stored]
    if entry.kind == "model" and "profiles" in library().model(entry.name).dataset.attrs:
        yield button("Profiles", "/surface-waves", tab="profiles", model=entry.name)
    for fits in (each for each in kept if each.kind == "waveform-fits"):
        yield button("Waveform fits", "/surface-waves", tab="fits", fits=fits.name)
    if entry.kind == "model":
        yield button("Explore", "/", model=entry.name)
        if query := _side_by_side([each.name for each in kept if each.kind == "model"]):
            yield button("Compare side by side", "/compare", **query)
    if job.recipe["study"] == "converted-wave":
        yield button("Nodes and fits", "/receivers", tab="tomography", result=entry.name)
    if job.recipe["study"] == "reference-model":
        bulletin = job.recipe.get("data") or kept[-1].name  # A demo stores its own.
        yield button("Branches and rays", "/delays", bulletin=bulletin, second=entry.name)
    if entry.kind == "receiver-functions":
        yield button("Receivers", "/receivers", data=entry.name)
    if entry.kind in KINDS:
        yield button("Misfit", "/misfit", data=entry.name)
    yield button("In the Library", "/library", item=entry.name)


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
