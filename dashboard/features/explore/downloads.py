"""What the page draws, as files."""

import flask

from dashboard.features.explore.files import write_column, write_map, write_receiver_function, write_section
from dashboard.features.explore.scene.probe import probe_scene
from dashboard.services import library
from dashboard.ui.downloads import requested, send
from dashboard.views.model import ModelView

routes = flask.Blueprint("explore", __name__, url_prefix="/download")
_ENDINGS = "<any(pdf,svg,png,csv,nc,geocsv):ending>"


@routes.get(f"/map.{_ENDINGS}")
def map_file(ending: str) -> flask.Response:
    view = requested(ModelView)
    return send(f"{view.model}-{view.field}.{ending}", lambda path: write_map(view, library(), path))


@routes.get(f"/section.{_ENDINGS}")
def section_file(ending: str) -> flask.Response:
    view = requested(ModelView)
    name = f"{view.model}-{view.section_field}-{view.cut().name or 'section'}.{ending}"
    return send(name, lambda path: write_section(view, library(), path))


@routes.get("/column.<any(csv,nc):ending>")
def column_file(ending: str) -> flask.Response:
    view = requested(ModelView)
    scene = probe_scene(view, library())
    return send(f"{view.model}-column.{ending}", lambda path: write_column(scene, path))


@routes.get("/receiver-function.<any(pdf,svg,png,csv,nc):ending>")
def receiver_function_file(ending: str) -> flask.Response:
    view = requested(ModelView)
    scene = probe_scene(view, library())
    name = f"{view.model}-synthetic-rf.{ending}"
    return send(name, lambda path: write_receiver_function(scene, view.width, path))
