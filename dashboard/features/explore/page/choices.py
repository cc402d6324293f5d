"""What the page's lists offer for a model."""

from compute.earth import Model
from dashboard.drawing.marks import OVERLAY_KINDS
from dashboard.services import library
from dashboard.ui.controls import item_titles
from dashboard.views.model import computed_fields

_INTERFACES = {"basement": "basement", "conrad": "Conrad", "moho": "Moho", "lab": "LAB"}


def map_fields(model: Model) -> dict[str, str]:
    return {name: field.title for name, field in model.fields.items()} | computed_fields(model)


def levels(model: Model) -> dict[str, str]:
    return {
        f"{side} {name}": f"Just {side} the {_INTERFACES.get(name, name)}"
        for name in model.interfaces
        for side in ("above", "below")
    }


def overlays() -> dict[str, str]:
    """A model among them lends its topography as the relief."""
    own = [entry for entry in library().entries() if entry.kind == "model" and not entry.bundled]
    return item_titles(*OVERLAY_KINDS) | {entry.name: f"Relief of {entry.title}" for entry in own}


def gravity() -> dict[str, str]:
    return item_titles("gravity")


def credit(model: Model) -> str:
    return f"{model.title}: {model.citation or 'no citation given'}"
