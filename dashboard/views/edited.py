"""The view's model with its Moho as the user has dragged it."""

from functools import lru_cache

from compute.earth import Model
from compute.earth.moho_edit import EditableMoho, Points
from dashboard.views.items import Items
from dashboard.views.model import ModelView
from dashboard.views.values import parse_handles

_editable = lru_cache(maxsize=2)(EditableMoho.of)


@lru_cache(maxsize=2)
def _edited(editable: EditableMoho, points: Points) -> Model:
    return editable.edited(points)


def editable_of(view: ModelView, items: Items) -> EditableMoho:
    return _editable(items.model(view.model), view.cut(), view.swath)


def shown_model(view: ModelView, items: Items) -> Model:
    if not view.moho:
        return items.model(view.model)
    return _edited(editable_of(view, items), parse_handles(view.moho))
