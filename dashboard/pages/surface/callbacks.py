"""The page's callbacks, and its download."""

from typing import Any
from urllib.parse import urlencode

import dash
import flask
import numpy as np
import pandas as pd
from dash import Output, no_update, set_props

from dashboard import exports
from dashboard.figures import surface as figures
from dashboard.figures.maps import map_figure
from dashboard.figures.style import message_figure
from dashboard.pages.surface.layout import TABS
from dashboard.scenes import surface as scenes
from dashboard.scenes.sections import section_scene
from dashboard.scenes.surface import PROFILES, SurfaceView
from dashboard.services import library
from dashboard.ui.controls import item_titles, link, options_of
from dashboard.ui.downloads import requested, send
from dashboard.ui.page import Callbacks

callbacks = Callbacks()
routes = flask.Blueprint("surface", __name__, url_prefix="/download")


def _draws(keys: str, graphs: list[str], titles: list[str]) -> Any:
    """For a function that returns the figures, then the titles. An error goes in the first graph."""

    def why_not(sentence: str) -> list[Any]:
        _note("")
        return [message_figure(sentence), *[message_figure("")] * (len(graphs) - 1), *[""] * len(titles)]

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
    for key, names in zip(("event", "station"), scenes.names_in(view, library()), strict=True):
        _offer(view, key, {name: name for name in names}, scenes.chosen(getattr(view, key), names))
    scene = scenes.seismogram_scene(view, library())
    _note(scene.notes)
    return figures.seismogram_figure(scene), figures.paths_figure(np.array([scene.ends])), scene.title


@_draws("fits path", ["fit", "fit-map", "average"], ["fit"])
def draw_fit(view: SurfaceView) -> Any:
    if view.tab != "fits":
        return no_update
    fits = scenes.fits_of(view, library())
    titles = scenes.path_titles(fits)
    data = fits.dataset
    index = scenes.chosen(view.path, list(titles))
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
    title = (
        f"{titles[index]}: {path['fault'].item() or f'{path.constraints.item()} constraints'}"
        + " (synthetic)" * fits.synthetic
    )
    return (
        figures.fit_figure(path),
        figures.paths_figure(ends, index, failed),
        figures.average_figure(path),
        title,
    )


@_draws("data curve region", ["coverage", "azimuths"], ["coverage", "azimuths"])
def draw_paths(view: SurfaceView) -> Any:
    if view.tab != "paths":
        return no_update
    curves = scenes.curves_of(view, library())
    _offer(view, "curve", {title: title for title in curves}, scenes.usual_curve(view, curves))
    scene = scenes.path_scene(view, library())
    _note("Uneven structure also makes velocity vary with azimuth: the study charts what it leaves.")
    return map_figure(scene.coverage), figures.azimuth_figure(scene), scene.coverage.title, scene.title


@_draws("model", *[[f"profile-{index}" for index in range(PROFILES)]] * 2)
def draw_profiles(view: SurfaceView) -> Any:
    if view.tab != "profiles":
        return no_update
    model = library().model(view.model)
    views = scenes.profile_views(view, model)
    drawn = [
        figures.profile_figure(section_scene(each, library(), shape=(70, 170), most=0)) for each in views
    ]
    titles = [
        link(
            f"{each.profile}{' (synthetic)' * model.synthetic}",
            f"/?{each.but(field='dvs', depth=80).query()}",
        )
        for each in views
    ]
    _note(f"{model.title}: {model.citation}. Faded parts are not resolved. A title opens it under Explore.")
    return *drawn, *[message_figure("")] * (PROFILES - len(views)), *titles, *[""] * (PROFILES - len(views))


@routes.get("/seismogram.csv")
def seismogram_file() -> flask.Response:
    view = requested(SurfaceView)
    scene = scenes.seismogram_scene(view, library())
    curves = [curve for curve in (scene.synthetic, scene.observed) if curve]
    table = pd.DataFrame(
        {f"{curve.title} (µm)": pd.Series(curve.y, curve.x) for curve in curves}
    ).reset_index(names="Time (s)")
    return send(
        f"{view.model}-seismogram.csv", lambda path: exports.write_table(table, path, synthetic=False)
    )
