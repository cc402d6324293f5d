"""What is done around every request: the proxy's prefix, errors, headers and compression."""

import gzip
from typing import Any

import flask
from dash.exceptions import DependencyException
from flask import request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException
from werkzeug.middleware.proxy_fix import ProxyFix

from compute import disk
from compute.errors import InputError
from dashboard.errors import DISK_FULL, FAILED, Refusal
from dashboard.settings import Settings
from dashboard.ui.plain_page import plain_page

_HEADERS = {
    "Content-Security-Policy": "frame-ancestors 'none'; base-uri 'self'; form-action 'self'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def install(server: flask.Flask, settings: Settings, hosted: bool) -> None:
    inner = ProxyFix(server.wsgi_app, x_for=settings.proxies, x_proto=settings.proxies)

    def under_prefix(environ: dict[str, Any], start_response: Any) -> Any:
        path = environ.get("PATH_INFO", "")
        if f"{path}/".startswith(f"{settings.prefix}/"):
            environ["PATH_INFO"] = path.removeprefix(settings.prefix) or "/"
        environ["SCRIPT_NAME"] = settings.prefix
        return inner(environ, start_response)

    server.wsgi_app = under_prefix  # type: ignore[method-assign, assignment]
    for kind in (InputError, HTTPException, OSError, MemoryError, DependencyException):
        server.register_error_handler(kind, _answer)
    server.after_request(_with_headers)
    if hosted and not settings.proxies:
        server.after_request(_compressed)


def explained(error: Exception) -> Refusal:
    """The sentence and status of any failure. What is not the caller's fault is logged."""
    if isinstance(error, Refusal):
        return error
    if disk.says_full(error):
        return Refusal(str(error) if isinstance(error, InputError) else DISK_FULL, 507)
    if isinstance(error, InputError):
        return Refusal(str(error), 400)
    if isinstance(error, DependencyException):
        return Refusal("The page asked for a script that this version does not have: reload it.", 404)
    if isinstance(error, MemoryError):
        return Refusal("This does not fit in the server's memory: ask for less.", 400)
    if isinstance(error, HTTPException) and error.code == 413:
        return Refusal(f"The request is larger than {request.max_content_length:,} bytes: send less.", 413)
    if isinstance(error, HTTPException) and error.code != 500:
        return Refusal(error.description or error.name, error.code or 400)
    if not isinstance(error, HTTPException):  # Flask has logged what it wrapped.
        flask.current_app.logger.error("A request failed", exc_info=error)
    return Refusal(FAILED, 500)


def _answer(error: Exception) -> ResponseReturnValue:
    refusal = explained(error)
    is_page = request.method in ("GET", "HEAD") and not request.path.startswith(("/api/", "/_", "/download/"))
    if refusal.status == 401 and is_page:
        return flask.redirect(flask.url_for("entry.login_form", next=request.full_path.rstrip("?")))
    headers = {"Retry-After": str(refusal.wait)} if refusal.wait else {}
    if refusal.status == 401:
        headers["WWW-Authenticate"] = "Bearer"
    if "text/html" in request.headers.get("Accept", "") and not request.path.startswith("/api/"):
        return plain_page(str(refusal)), refusal.status, headers  # A person is looking at it.
    return {"error": str(refusal)}, refusal.status, headers


def _with_headers(response: flask.Response) -> flask.Response:
    response.headers.update(_HEADERS)
    if not request.path.startswith(("/assets/", "/_dash-component-suites/")):
        response.headers["Cache-Control"] = "no-store"
    return response


def _compressed(response: flask.Response) -> flask.Response:
    is_text = (response.mimetype or "").endswith(("json", "javascript")) and not response.direct_passthrough
    if is_text and (response.content_length or 0) > 2000 and not response.content_encoding:
        response.vary.add("Accept-Encoding")
        if request.accept_encodings["gzip"]:
            response.set_data(gzip.compress(response.get_data(), 1))
            response.content_encoding = "gzip"
    return response
