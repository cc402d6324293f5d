"""The HTTP API. docs/api.md is its manual."""

import flask
import redis

from compute import disk
from dashboard import services
from dashboard.api import jobs, queries
from dashboard.api.openapi import describe
from dashboard.api.operations import PREFIX
from dashboard.errors import DISK_FULL, REDIS_STOPPED, Refusal
from dashboard.workspace import rates

routes = flask.Blueprint("api", __name__)
OPERATIONS = (*queries.OPERATIONS, *jobs.OPERATIONS)

for operation in OPERATIONS:
    routes.add_url_rule(PREFIX + operation.path, operation.name, operation.answer, methods=[operation.method])


@routes.get(f"{PREFIX}/openapi.json")
def openapi() -> dict[str, object]:
    return describe(OPERATIONS, flask.request.script_root)


@routes.before_app_request
def no_page_for_a_wrong_address() -> None:
    """Dash answers every other address with its page."""
    request = flask.request
    is_taken_by_dash = request.url_rule is not None and request.blueprint != routes.name
    if not (is_taken_by_dash and request.path.startswith("/api/")):
        return
    if any(PREFIX + operation.path == request.path for operation in OPERATIONS):
        raise Refusal("This operation takes a POST with a JSON object: see openapi.json.", 405)
    raise Refusal(f"The API has no such operation: see {PREFIX}/openapi.json.", 404)


@routes.get("/healthz")
def health() -> dict[str, object]:
    instance = services.current()
    instance.whole_library.reserve.refill()  # It may have been spent while the disk was full.
    if disk.is_full(instance.settings.workspace):
        raise Refusal(DISK_FULL, 507)
    if client := rates.connect(instance.settings):
        try:
            with client:
                client.ping()
        except redis.RedisError:
            raise Refusal(REDIS_STOPPED, 503) from None
    return {"status": "ok"}
