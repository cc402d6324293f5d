"""The page's callbacks."""

from typing import Any
from urllib.parse import urlencode

import dash
import numpy as np
from dash import Input, Output, no_update, set_props

from dashboard.drawing.screen.maps import map_figure
from dashboard.drawing.screen.style import idle_figure, message_figure
from dashboard.drawing.sections import section_scene
from dashboard.features.surface.figures.fits import average_figure, fit_figure
from dashboard.features.surface.figures.paths import azimuth_figure, paths_figure
from dashboard.features.surface.figures.profiles import profile_figure
from dashboard.features.surface.figures.seismogram import seismogram_figure
from dashboard.features.surface.page.layout import FAULT_PARTS, TABS
from dashboard.features.surface.scene.choosing import chosen_or_first
from dashboard.features.surface.scene.fits import fits_of, path_titles
from dashboard.features.surface.scene.paths import curves_of, path_scene, usual_curve
from dashboard.features.surface.scene.profiles import PROFILES, profile_views
from dashboard.features.surface.scene.seismogram import names_in, seismogram_scene
from dashboard.features.surface.view import SurfaceView
from dashboard.services import library
from dashboard.ui.controls import item_titles, link, options_of
from dashboard.ui.page import Callbacks

_PROFILE_PANELS = [f"profile-{index}" for index in range(PROFILES)]

callbacks = Callbacks()
callbacks.client(
    "shell.join",
    Output(SurfaceView.id("fault"), "value"),
    *(Input(f"surface-{name}", "value") for name in FAULT_PARTS),
    prevent_initial_call=True,
)


def _draws(keys: str, graphs: list[str], titles: list[str]) -> Any:
    """For a function that returns the figures, then the titles. An error goes in the first graph."""

    def why_not(sentence: str) -> list[Any]:
        _note("")
        blanks = [idle_figure() for _ in graphs[1:]]
        return [message_figure(sentence), *blanks, *("" for _ in titles)]

    outputs = [Output(f"surface-{name}", "figure") for name in graphs]
    outputs += [Output(f"surface-{name}-title", "children") for name in titles]
    return callbacks.of_view(SurfaceView, f"tab {keys}", outputs, on_error=why_not)


def _note(text: str) -> None:
    set_props("surface-notes", {"children": text})


def _offer(view: SurfaceView, key: str, choices: dict[Any, str], value: Any) -> None:
    changed = {} if value == getattr(view, key) else {"value": value}
    set_props(SurfaceView.id(key), {"options": options_of(choices), **changed})


@callbacks.of_view(
    SurfaceView,
    "tab model records data",
    [Output(f"surface-{tab}-tab", "hidden") for tab in TABS],
    on_error=lambda _: no_update,
)
def offer_controls(view: SurfaceView) -> list[bool]:
    has_records = view.records in item_titles("waveforms")
    shown = {
        **{tab: view.tab == tab for tab in ("seismogram", "fits", "paths")},
        "model": view.tab in ("seismogram", "profiles"),
        "event": bool(view.records),
        "fault": not view.records,
        "station": has_records,
        "at": not has_records,
    }
    for name, is_shown in shown.items():
        set_props(f"surface-{name}-tools", {"hidden": not is_shown})
    study = {"study": "waveform", "data": view.records if has_records else ""}
    study = {"study": "phase-velocity", "data": view.data or ""} if view.tab == "paths" else study
    set_props("surface-invert", {"href": dash.get_relative_path(f"/studies?{urlencode(study)}")})
    return [tab != view.tab for tab in TABS]


@_draws(
    "model records event station fault at shortest longest source_model receiver_model",
    ["trace", "path"],
    ["trace"],
)
def draw_seismogram(view: SurfaceView) -> Any:
    if view.tab != "seismogram":
        return no_update
    for key, names in zip(("event", "station"), names_in(view, library()), strict=True):
        _offer(view, key, {name: name for name in names}, chosen_or_first(getattr(view, key), names))
    scene = seismogram_scene(view, library())
    _note(scene.notes)
    return seismogram_figure(scene), paths_figure(np.array([scene.ends])), scene.title


@_draws("fits path", ["fit", "fit-map", "average"], ["fit"])
def draw_fit(view: SurfaceView) -> Any:
    if view.tab != "fits":
        return no_update
    fits = fits_of(view, library())
    titles = path_titles(fits)
    data = fits.dataset
    index = chosen_or_first(view.path, list(titles))
    _offer(view, "path", titles, index)
    path = data.isel(point=index)
    failed = data["fault"].values != ""
    ends = np.column_stack(
        [data[name] for name in ("event_longitude", "event_latitude", "longitude", "latitude")]
    )
    _note(
        f"{fits.title}: {(~failed).sum()} of {len(failed)} records were fitted. "
        "Initial is the starting model, individual the best average for this path, and final the 3-D model. "
        "Every trace has unit energy in its window."
    )
    outcome = path["fault"].item() or f"{path.constraints.item()} constraints"
    title = f"{titles[index]}: {outcome}"
    if fits.synthetic:
        title += " (synthetic)"
    return (
        fit_figure(path),
        paths_figure(ends, index, failed),
        average_figure(path),
        title,
    )


@_draws("data curve region", ["coverage", "azimuths"], ["coverage", "azimuths"])
def draw_paths(view: SurfaceView) -> Any:
    if view.tab != "paths":
        return no_update
    curves = curves_of(view, library())
    _offer(view, "curve", {title: title for title in curves}, usual_curve(view, curves))
    scene = path_scene(view, library())
    _note("Uneven structure also makes velocity vary with azimuth: the study charts what it leaves.")
    return map_figure(scene.coverage), azimuth_figure(scene), scene.coverage.title, scene.title


@_draws("model", _PROFILE_PANELS, _PROFILE_PANELS)
def draw_profiles(view: SurfaceView) -> Any:
    if view.tab != "profiles":
        return no_update
    model = library().model(view.model)
    views = profile_views(view, model)
    drawn = [profile_figure(section_scene(each, library(), shape=(130, 220), most=0)) for each in views]
    titles = [
        link(
            f"{each.profile} (synthetic)" if model.synthetic else f"{each.profile}",
            f"/?{each.but(field='dvs', depth=80).query()}",
        )
        for each in views
    ]
    _note(f"{model.title}: {model.citation}. Faded parts are not resolved. A title opens it under Explore.")
    spare = range(PROFILES - len(views))
    return *drawn, *(idle_figure() for _ in spare), *titles, *("" for _ in spare)
