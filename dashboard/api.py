"""The HTTP API."""

import flask

from dashboard.services import library

routes = flask.Blueprint("api", __name__)


@routes.get("/healthz")
def health() -> dict[str, str]:
    return {"status": "ok"}


@routes.get("/api/v1/models")
def models() -> dict[str, object]:
    return {
        "models": [
            {
                "name": entry.name,
                "title": entry.title,
                "citation": entry.citation,
                "synthetic": entry.synthetic,
            }
            for entry in library().entries()
            if entry.kind == "model"
        ]
    }
