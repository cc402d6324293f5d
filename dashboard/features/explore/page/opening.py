"""The view with which the page opens."""

from collections.abc import Mapping

from compute.errors import InputError
from dashboard.features.explore.page import choices
from dashboard.features.explore.page.probe import PROBES
from dashboard.services import library
from dashboard.ui import controls
from dashboard.ui.carrying import Carried
from dashboard.views import framing
from dashboard.views.edited import shown_model
from dashboard.views.highlight import highlight
from dashboard.views.model import ModelView
from dashboard.views.values import format_region, parse_region


def opening_view(query: Mapping[str, str]) -> tuple[ModelView, list[str]]:
    """The link's view, less what the library does not hold. What the link leaves unsaid suits the model."""
    view, faults = ModelView.from_query(query)
    models = controls.item_titles("model")
    overlays = choices.overlays()
    known = {
        "model": models,
        "reference": ["mean", None, *models],
        "show": PROBES,
        "gravity": [None, *choices.gravity()],
    }
    for key, allowed in known.items():
        if (name := getattr(view, key)) not in allowed:
            faults.append(f"There is no {key} '{name}' here.")
            view = view.but(**{key: getattr(ModelView(), key)})
    view = controls.among(view, "overlays", overlays, faults)
    view = controls.among(view, "interfaces", models, faults)
    model = library().model(view.model)
    # A link that says more than the model leaves out only what is at its default.
    if query.keys() <= {"model"}:
        view = view.but(**highlight(model))
    for key in ("field", "section_field"):
        if key in query and getattr(view, key) not in choices.map_fields(model):
            faults.append(f"{model.title} has no field '{getattr(view, key)}'.")
    view = framing.with_fields(view, model)
    if not query.keys() & {"region", "profile", "path", "probe"}:
        view = framing.with_places(view, model)
    elif "region" not in query:
        home = parse_region(framing.home_region(model))
        view = view.but(region=format_region(framing.region_showing(view.cut(), home)))
    try:
        shown_model(view, library())
    except InputError as error:
        faults.append(str(error))
        view = view.but(moho="")
    return view, faults


def suited(view: ModelView) -> ModelView:
    """The view, just after its model was changed."""
    model = library().model(view.model)
    wanted = view if view.field in model.fields else view.but(**highlight(model))
    return framing.with_places(framing.with_fields(wanted, model), model)


def welcome(query: dict[str, str], carried: Carried) -> dict[str, str]:
    before, _ = ModelView.from_query(query)
    view, _ = ModelView.from_query(query | carried.texts)
    if (view.model, view.probe) != (before.model, before.probe):
        view = view.but(edits="")
    if (view.model, view.cut()) != (before.model, before.cut()):
        view = view.but(moho="")
    if carried.profile and "probe" not in carried.texts:
        view = framing.at_profile(view)
    if view.model != before.model:
        view = suited(view)
    return view.texts("region") if view.texts() else {}
