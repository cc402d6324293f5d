"""The chosen result of the study `station`."""

from compute.contracts import Observations
from compute.errors import InputError
from dashboard.drawing.posterior import PosteriorScene, posterior_scene
from dashboard.features.receivers.view import ReceiversView
from dashboard.views.items import Items


def posterior_item(view: ReceiversView, items: Items) -> Observations:
    if view.posterior is None:
        raise InputError("No station has been sampled yet. On the Station tab, press Sample the crust.")
    return items.observations(view.posterior)


def posterior_of(view: ReceiversView, items: Items) -> PosteriorScene:
    return posterior_scene(posterior_item(view, items), view.beneath, items.model(view.model))
