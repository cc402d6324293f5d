"""Uploads and downloads, which both stream."""

import tempfile
import zipfile
from pathlib import Path

import flask
from werkzeug.utils import secure_filename

from compute.errors import InputError
from compute.formats import write
from compute.formats.models.subset import part_to_write
from compute.formats.registry import WRITERS
from dashboard import services
from dashboard.features.library.view import LibraryView, depth_span
from dashboard.ui.downloads import requested
from dashboard.views.values import parse_place, parse_region
from dashboard.workspace.uploads import Draft

routes = flask.Blueprint("library", __name__)


@routes.put("/library/upload/<draft>")
def upload(draft: str) -> tuple[str, int]:
    """The body is the file itself, so nothing parses or buffers it."""
    request = flask.request
    if request.content_length is None:
        raise InputError("An upload must say how long it is; send a Content-Length.")
    folder = services.current().settings.workspace
    Draft(folder, draft).receive(request.args.get("name", ""), request.stream, request.content_length)
    return "", 204


@routes.get("/download/item")
def item_file() -> flask.Response:
    view = requested(LibraryView)
    scratch = tempfile.TemporaryDirectory(prefix="mohoscope-", ignore_cleanup_errors=True)
    try:
        path = (
            _originals(view.item, Path(scratch.name))
            if view.ending == "original"
            else _written(view, Path(scratch.name))
        )
        name = secure_filename(path.name) or "download"
        response = flask.send_file(path, "application/octet-stream", as_attachment=True, download_name=name)
    except BaseException:
        scratch.cleanup()
        raise
    response.direct_passthrough = False  # Or the response is never closed.
    response.call_on_close(scratch.cleanup)
    return response


def _written(view: LibraryView, folder: Path) -> Path:
    if view.ending not in WRITERS:
        raise InputError(f"'{view.ending}' is no format: choose one of {', '.join(WRITERS)}.")
    item = services.library().item(view.item)
    region = parse_region(view.region) if view.region else None
    depths = depth_span(view.depths) if view.depths else None
    part = part_to_write(item, view.ending, region, depths, parse_place(view.at) if view.at else None)
    stem = secure_filename(item.name) or "item"
    if item.synthetic:
        stem += "-synthetic"
    path = folder / f"{stem}{view.ending}"
    try:
        write(part, path)
    except InputError as error:
        raise InputError(str(error).replace("with --at LON,LAT", "under “Column”")) from None
    return path


def _originals(name: str, folder: Path) -> Path:
    originals = services.library().originals(name)
    if not originals:
        raise InputError(f"'{name}' was not imported from files; choose another format.")
    if len(originals) == 1 and originals[0].is_file():
        return originals[0].absolute()
    path = folder / f"{secure_filename(name) or 'item'}.zip"
    root = originals[0].parent
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for file in sorted(root.rglob("*")):
            archive.write(file, file.relative_to(root))
    return path
