"""What the page draws, as files."""

import flask

from dashboard.drawing.files import FIGURE_ENDINGS
from dashboard.features.compare.files import write_comparison
from dashboard.features.compare.scene.probe import probe_comparison
from dashboard.features.compare.scene.results import (
    with_field,
)
from dashboard.features.compare.view import CompareView
from dashboard.services import library
from dashboard.ui.downloads import requested, send

routes = flask.Blueprint("compare", __name__, url_prefix="/download")


@routes.get("/comparison.<any(pdf,svg,png,csv,nc,geocsv):ending>")
def comparison_file(ending: str) -> flask.Response:
    view = requested(CompareView)
    if f".{ending}" not in FIGURE_ENDINGS:
        view = with_field(view, library())
    return send(f"{view.field}-{view.result}.{ending}", lambda path: write_comparison(view, library(), path))


@routes.get("/columns.<any(pdf,svg,png):ending>")
def columns_file(ending: str) -> flask.Response:
    from dashboard.drawing.paper import (
        probe,
        sheet,  # Matplotlib is slow to import.
    )

    view = requested(CompareView)
    scene = probe_comparison(view, library())
    return send(f"columns.{ending}", lambda path: sheet.save(probe.probe_sheet, scene, view.width, path))
