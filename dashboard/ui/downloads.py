"""Files that a route makes and sends."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TypeVar

import flask
from werkzeug.utils import secure_filename

from compute import costs
from compute.errors import InputError
from dashboard.drawing.files import FIGURE_ENDINGS
from dashboard.views.base import View

_FIGURE_SECONDS = 1.5
_FIGURE_MEGABYTES = 250
_View = TypeVar("_View", bound=View)


def requested(view: type[_View]) -> _View:
    """The view in the request's query. A file is never made from a guess at a broken one."""
    found, faults = view.from_query(flask.request.args)
    if faults:
        raise InputError(faults[0])
    return found


def send(name: str, write: Callable[[Path], object]) -> flask.Response:
    """The file that ``write`` makes, which is removed once it is sent or the client leaves."""
    name = secure_filename(name) or "download"
    if Path(name).suffix in FIGURE_ENDINGS:
        costs.expect("Drawing the figure", seconds=_FIGURE_SECONDS, megabytes=_FIGURE_MEGABYTES)
    with ExitStack() as stack:
        folder = stack.enter_context(
            tempfile.TemporaryDirectory(prefix="mohoscope-", ignore_cleanup_errors=True)
        )
        path = Path(folder) / name
        write(path)
        response = flask.send_file(path, as_attachment=True, download_name=name, conditional=False)
        after_sending(response, stack.pop_all().close)
    return response


def send_pieces(name: str, pieces: Iterator[bytes]) -> flask.Response:
    """A file that is sent while it is made, and is made no further once the client leaves."""
    response = flask.Response(pieces, mimetype="application/octet-stream")
    response.headers.set("Content-Disposition", "attachment", filename=secure_filename(name))
    return response


def after_sending(response: flask.Response, tidy: Callable[[], None]) -> None:
    """``tidy`` is called at the body's end, and again when the response is closed, as it is if never read."""
    body: Any = response.response

    def close() -> None:
        if hasattr(body, "close"):
            body.close()
        tidy()

    def pieces() -> Iterator[bytes]:
        try:
            yield from body
        finally:
            close()

    response.response = pieces()
    response.direct_passthrough = False  # Or the response is never closed.
    response.call_on_close(close)
