"""The delay map and the corrections, as files."""

import flask

from compute.errors import InputError
from dashboard.drawing.files import write_table
from dashboard.features.teleseismic.files import write_delays
from dashboard.features.teleseismic.view import TeleseismicView
from dashboard.services import library
from dashboard.ui.downloads import requested, send

routes = flask.Blueprint("teleseismic", __name__, url_prefix="/download")
_MOST_EVENTS = 100
_MOST_PAIRS = 200_000


@routes.get("/delays.<any(pdf,svg,png,csv,nc):ending>")
def delays_file(ending: str) -> flask.Response:
    view = requested(TeleseismicView)
    return send(f"{view.model}-delays.{ending}", lambda path: write_delays(view, library(), path))


@routes.get("/corrections.csv")
def corrections_file() -> flask.Response:
    from compute.teleseismic import corrections

    view = requested(TeleseismicView)
    if not (view.stations and view.events):
        raise InputError("Choose the stations and the events first.")
    model = library().model(view.model)
    stations = library().observations(view.stations)
    events = library().observations(view.events)
    count = events.dataset.sizes["point"]
    if count > _MOST_EVENTS or count * stations.dataset.sizes["point"] > _MOST_PAIRS:
        raise InputError(
            f"A page corrects at most {_MOST_EVENTS} events and {_MOST_PAIRS:,} pairs: use the "
            "command for more."
        )
    table = corrections(model, stations, events, phase=view.phase, reference=view.reference)
    return send(
        f"{view.model}-corrections.csv",
        lambda path: write_table(table, path, synthetic=model.synthetic),
    )
