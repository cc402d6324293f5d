"""The commands that reproduce a view. The view is `ModelView`, which other features use too."""

from dashboard.views.command_line import cut_flags, shell_command
from dashboard.views.items import Items
from dashboard.views.model import GRAVITY_FIELDS, ModelView, wave_fields


def _gravity_flags(view: ModelView) -> dict[str, str | None]:
    return {"gravity": view.gravity, "regional": None if view.regional == "plane" else view.regional}


def map_command(view: ModelView, items: Items) -> str:
    model = items.model(view.model)
    field = model.fields.get(view.field)
    flags = {
        "depth": (view.level or view.depth) if field and field.volume else None,
        **({"wave": view.wave, "period": view.period} if view.field in wave_fields(model) else {}),
        **(_gravity_flags(view) if view.field in GRAVITY_FIELDS else {}),
        **({"moho": view.moho, "swath": view.swath} if view.moho else {}),
        "region": view.region.replace(" ", ""),
        "reference": view.reference,
        "colours": view.map_colours,
        "min": view.map_min,
        "max": view.map_max,
        "layers": None if view.layers == ModelView().layers else ",".join(view.layers),
        "names": None if view.names == ModelView().names else ",".join(view.names),
        "overlay": view.overlays,
        **cut_flags(view),
        "width": None if view.width == "double" else view.width,
    }
    return shell_command(["map", view.model, view.field], flags, "map.pdf")


def section_command(view: ModelView) -> str:
    flags = {
        **cut_flags(view),
        "top": view.top,
        "bottom": view.bottom,
        "reference": view.reference,
        "colours": view.section_colours,
        "min": view.section_min,
        "max": view.section_max,
        "contours": view.contours,
        "exaggeration": view.exaggeration,
        "overlay": view.overlays,
        "swath": None if view.swath == ModelView().swath else view.swath,
        "interfaces": view.interfaces,
        **(_gravity_flags(view) if view.gravity else {}),
        "moho": view.moho or None,
        "width": None if view.width == "double" else view.width,
    }
    return shell_command(["section", view.model, view.section_field], flags, "section.pdf")
