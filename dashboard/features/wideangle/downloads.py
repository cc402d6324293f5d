"""The predicted times, as a file."""

import flask
import pandas as pd

from dashboard.drawing.files import write_table
from dashboard.features.wideangle.scene.shot import predicted
from dashboard.features.wideangle.view import WideAngleView
from dashboard.services import library
from dashboard.ui.downloads import requested, send

routes = flask.Blueprint("wide-angle", __name__, url_prefix="/download")


@routes.get("/shot-times.csv")
def times_file() -> flask.Response:
    view = requested(WideAngleView)
    curves = [
        pd.DataFrame(
            {
                "phase": each.phase,
                "method": each.style,
                "distance_km": each.distance,
                "offset_km": each.distance - view.at,
                "time_s": each.time,
            }
        )
        for each in predicted(view.but(phases=view.phases or ("Pg",)), library()).branches
    ]
    synthetic = view.method == "model" and library().model(view.model).synthetic
    return send(
        f"{view.model}-shot-times.csv",
        lambda path: write_table(pd.concat(curves), path, synthetic=synthetic),
    )
