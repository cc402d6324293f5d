"""The residuals, as a file."""

import flask
import pandas as pd

from dashboard.drawing.files import write_table
from dashboard.drawing.shading import with_unit
from dashboard.features.misfit.scene import opened_cell, residual_columns
from dashboard.features.misfit.view import MisfitView
from dashboard.services import library
from dashboard.ui.downloads import requested, send

routes = flask.Blueprint("misfit", __name__)


@routes.get("/download/residuals.csv")
def residuals_file() -> flask.Response:
    model, data, residuals = opened_cell(requested(MisfitView))
    units = {name: with_unit(name, residuals.unit) for name in ("Observed", "Predicted", "Residual", "Error")}
    table = pd.DataFrame(residual_columns(residuals)).rename(columns=units)
    synthetic = library().model(model).synthetic or library().observations(data).synthetic
    return send(
        f"{model}-{data}-{residuals.kind}.csv",
        lambda path: write_table(table, path, synthetic=synthetic),
    )
