"""Puts the application together."""

import dash
import flask

from compute.resources import resource_folder
from dashboard import api, responses, services
from dashboard.access import entry
from dashboard.access.guard import Guard
from dashboard.settings import Settings
from dashboard.shell import frame, manual
from dashboard.traffic.gate import Gate
from dashboard.ui.controls import notify


def create_app(settings: Settings | None = None, *, hosted: bool = False) -> dash.Dash:
    """``hosted`` says that other machines may reach it."""
    app = _assemble(settings or Settings(), hosted)
    server = app.server
    instance = server.extensions["mohoscope"]
    guard = Guard(instance, server.extensions["callback_rules"], hosted)
    server.before_request(guard.check)
    gate = Gate(instance, hosted)
    gate.install(server)
    server.extensions |= {"guard": guard, "gate": gate}
    return app


def create_side_app(settings: Settings, *, hosted: bool) -> dash.Dash:
    """For a side process, which listens on no port: its requests have passed the guard and the gate."""
    app = _assemble(settings, hosted)

    @app.server.before_request
    def take_caller() -> None:
        flask.g.caller = flask.request.environ["mohoscope.caller"]

    return app


def _assemble(settings: Settings, hosted: bool) -> dash.Dash:
    server = flask.Flask("dashboard", static_folder=None)
    instance = services.install(server, settings)
    app = dash.Dash(
        "dashboard",
        server=server,  # type: ignore[arg-type]
        assets_folder=str(resource_folder("assets")),
        requests_pathname_prefix=f"{settings.prefix}/",
        routes_pathname_prefix="/",
        title="Mohoscope",
        update_title=None,
        index_string=frame.INDEX,
        suppress_callback_exceptions=True,
        on_error=lambda error: notify(str(responses.explained(error)), error=True),
        # Each of these would be a way in that the guard does not see.
        enable_mcp=False,
        websocket_callbacks=False,
        shared_storage=None,
    )
    app.layout = frame.layout
    rules = frame.callbacks.install(app)
    server.extensions["pages"] = frame.PAGES
    for page in frame.PAGES:
        rules |= page.callbacks.install(app)
        if page.routes:
            server.register_blueprint(page.routes)
    server.register_blueprint(api.routes)
    server.register_blueprint(manual.routes)
    entry.install(server, instance)
    responses.install(server, settings, hosted)
    server.extensions["callback_rules"] = rules
    return app
