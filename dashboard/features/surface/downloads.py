"""The seismograms, as a file."""

import flask
import pandas as pd

from dashboard.drawing.files import write_table
from dashboard.features.surface.scene.seismogram import seismogram_scene
from dashboard.features.surface.view import SurfaceView
from dashboard.services import library
from dashboard.ui.downloads import requested, send

routes = flask.Blueprint("surface", __name__, url_prefix="/download")


@routes.get("/seismogram.csv")
def seismogram_file() -> flask.Response:
    view = requested(SurfaceView)
    scene = seismogram_scene(view, library())
    curves = [curve for curve in (scene.synthetic, scene.observed) if curve]
    table = pd.DataFrame(
        {f"{curve.title} (µm)": pd.Series(curve.y, curve.x) for curve in curves}
    ).reset_index(names="Time (s)")
    return send(f"{view.model}-seismogram.csv", lambda path: write_table(table, path, synthetic=False))
