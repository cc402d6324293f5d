"""What the page draws, as files."""

from pathlib import Path

import flask

from dashboard.drawing.files import is_figure
from dashboard.features.explore.files import write_map, write_probe_table, write_section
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
    scene = probe_scene(view)
    units = {"depth": "km", "vp": "km/s", "vs": "km/s", "density": "g/cm3"}
    columns = {name: (getattr(scene.columns[0], name).ravel(), unit) for name, unit in units.items()}
    return send(f"{view.model}-column.{ending}", lambda path: write_probe_table(columns, scene, path))


@routes.get("/receiver-function.<any(pdf,svg,png,csv,nc):ending>")
def receiver_function_file(ending: str) -> flask.Response:
    view = requested(ModelView)
    scene = probe_scene(view)

    def write(path: Path) -> None:
        if is_figure(path):
            from dashboard.drawing.paper import (
                probe,
                sheet,  # Matplotlib is slow to import.
            )

            sheet.save(probe.probe_sheet, scene, view.width, path)
        else:
            write_probe_table(
                {"time": (scene.traces[0].x, "s"), "radial": (scene.traces[0].y, "1")}, scene, path
            )

    return send(f"{view.model}-synthetic-rf.{ending}", write)
