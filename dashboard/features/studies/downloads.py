"""A result's tables, as files."""

import flask
import pandas as pd

from compute.errors import InputError
from dashboard import services
from dashboard.drawing.files import write_table
from dashboard.ui.downloads import send

routes = flask.Blueprint("studies", __name__)


@routes.get("/download/study-table.csv")
def table_file() -> flask.Response:
    report = services.current().jobs.report(flask.request.args.get("job", ""))
    name = flask.request.args.get("table", "")
    if report is None or name not in report["tables"]:
        raise InputError("That job has no such table: choose one on the Studies page.")
    result, *_ = report["items"]
    table = pd.DataFrame(report["tables"][name])
    return send(
        f"{result['name']}-{name}.csv",
        lambda path: write_table(table, path, synthetic=report["synthetic"]),
    )
