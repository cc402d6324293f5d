"""Sections through an inversion's result."""

from compute.earth import Model, catalogue
from compute.errors import InputError
from dashboard.features.surface.view import SurfaceView
from dashboard.views.model import ModelView
from dashboard.views.values import format_region

PROFILES = 6


def profile_views(view: SurfaceView, model: Model) -> list[ModelView]:
    """Sections of the Vs anomaly along the profiles that the model names, or the Tornquist-Teisseyre ones."""
    if "dvs" not in model.fields:
        raise InputError(f"{model.title} has no Vs: choose the result of an inversion for it.")
    names = str(model.dataset.attrs.get("profiles", "")).splitlines()
    names = names or [f"Tornquist-Teisseyre {number + 1}" for number in range(PROFILES)]
    bottom = min(float(model.dataset["depth"].max()), 500) if "depth" in model.dataset else None
    shared = ModelView(
        model=view.model,
        section_field="dvs",
        section_min=-5,
        section_max=5,
        top=0,
        bottom=bottom,
        overlays=(),
    )

    return [
        shared.but(profile=catalogue.profile(name).name, region=format_region(model.region))
        for name in names[:PROFILES]
    ]
