"""Files that a route makes and sends."""

import io
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import flask
from werkzeug.utils import secure_filename

from compute.errors import InputError
from dashboard.views.base import View

_View = TypeVar("_View", bound=View)


def requested(view: type[_View]) -> _View:
    """The view in the request's query. A file is never made from a guess at a broken one."""
    found, faults = view.from_query(flask.request.args)
    if faults:
        raise InputError(faults[0])
    return found


def send(name: str, write: Callable[[Path], object]) -> flask.Response:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / secure_filename(name)
        write(path)
        return flask.send_file(io.BytesIO(path.read_bytes()), as_attachment=True, download_name=path.name)
