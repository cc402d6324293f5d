"""Puts the application together."""

import logging

import dash
import flask

from compute.errors import InputError
from compute.resources import resource_folder
from dashboard import api, services, shell
from dashboard.pages import PAGES
from dashboard.settings import Settings
from dashboard.ui.controls import notify


def create_app(settings: Settings | None = None) -> dash.Dash:
    server = flask.Flask("dashboard", static_folder=None)
    services.install(server, settings or Settings())
    app = dash.Dash(
        "dashboard",
        server=server,  # type: ignore[arg-type]
        assets_folder=str(resource_folder("assets")),
        title="Mohoscope",
        update_title=None,
        index_string=shell.INDEX,
        suppress_callback_exceptions=True,
        on_error=_report,
    )
    app.layout = shell.layout
    shell.callbacks.install(app)
    server.register_blueprint(api.routes)
    server.register_error_handler(InputError, lambda error: ({"error": str(error)}, 400))
    for page in PAGES:
        page.callbacks.install(app)
        if page.routes:
            server.register_blueprint(page.routes)
    return app


def _report(error: Exception) -> None:
    if isinstance(error, InputError):
        notify(str(error), error=True)
    else:
        logging.getLogger(__name__).error("A callback failed", exc_info=error)
        notify("Mohoscope failed at this step; the server's log has the details.", error=True)
