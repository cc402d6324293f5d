"""What the page draws, as files."""

from pathlib import Path

import flask
import numpy as np
import xarray as xr

from compute.earth import netcdf
from compute.earth.geodesy import describe_place
from dashboard import exports
from dashboard.scenes.probe import ProbeScene, moho_delays, probed_columns, receiver_function
from dashboard.scenes.view import ModelView
from dashboard.services import library
from dashboard.ui.downloads import requested, send
from dashboard.ui.view import place

routes = flask.Blueprint("explore", __name__, url_prefix="/download")
_ENDINGS = "<any(pdf,svg,png,csv,nc,geocsv):ending>"


@routes.get(f"/map.{_ENDINGS}")
def map_file(ending: str) -> flask.Response:
    view = requested(ModelView)
    return send(f"{view.model}-{view.field}.{ending}", lambda path: exports.write_map(view, library(), path))


@routes.get(f"/section.{_ENDINGS}")
def section_file(ending: str) -> flask.Response:
    view = requested(ModelView)
    name = f"{view.model}-{view.section_field}-{view.cut().name or 'section'}.{ending}"
    return send(name, lambda path: exports.write_section(view, library(), path))


def _probe_scene(view: ModelView) -> ProbeScene:
    model = library().model(view.model)
    (column, original) = probed_columns(view, library())
    title = f"{model.title} at {describe_place(*place(view.probe))}" + (
        ", changed by hand" if original else ""
    )
    settings = f"Synthetic receiver function for {view.slowness:g} s/km and a Gaussian of {view.gauss:g}."
    notes = " ".join([settings, *column.assumptions])
    return ProbeScene(
        title, [column], [receiver_function(column, view)], moho_delays(column, view), model.citation, notes
    )


def _write_table(columns: dict[str, tuple[np.ndarray, str]], scene: ProbeScene, path: Path) -> None:
    """The first column is the axis."""
    axis = next(iter(columns))
    attrs = {"title": scene.title, "citation": scene.citation, "comment": scene.notes}
    if path.suffix == ".nc":
        netcdf.save(
            xr.Dataset(
                {name: (axis, values, {"units": unit}) for name, (values, unit) in columns.items()},
                attrs=attrs,
            ),
            path,
        )
        return
    comments = [f"# {key}: {' '.join(text.split())}" for key, text in attrs.items()]
    names = ",".join(name if unit == "1" else f"{name} ({unit})" for name, (_, unit) in columns.items())
    table = np.column_stack([values for values, _ in columns.values()])
    np.savetxt(path, table, "%.6g", ",", header="\n".join([*comments, names]), comments="", encoding="utf-8")


@routes.get("/column.<any(csv,nc):ending>")
def column_file(ending: str) -> flask.Response:
    view = requested(ModelView)
    scene = _probe_scene(view)
    units = {"depth": "km", "vp": "km/s", "vs": "km/s", "density": "g/cm3"}
    columns = {name: (getattr(scene.columns[0], name).ravel(), unit) for name, unit in units.items()}
    return send(f"{view.model}-column.{ending}", lambda path: _write_table(columns, scene, path))


@routes.get("/receiver-function.<any(pdf,svg,png,csv,nc):ending>")
def receiver_function_file(ending: str) -> flask.Response:
    view = requested(ModelView)
    scene = _probe_scene(view)

    def write(path: Path) -> None:
        if exports.is_figure(path):
            from dashboard.figures.paper import probe, sheet  # Matplotlib is slow to import.

            sheet.save(probe.probe_sheet, scene, view.width, path)
        else:
            _write_table({"time": (scene.traces[0].x, "s"), "radial": (scene.traces[0].y, "1")}, scene, path)

    return send(f"{view.model}-synthetic-rf.{ending}", write)
