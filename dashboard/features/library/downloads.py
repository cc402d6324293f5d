"""Uploads and downloads, which both stream."""

import zipfile
from functools import partial
from pathlib import Path

import flask
from werkzeug.utils import secure_filename

from compute import costs
from compute.errors import DiskFull, InputError
from compute.formats import write
from compute.formats.models.subset import part_to_write
from compute.formats.registry import WRITERS
from compute.formats.writing import streamed
from dashboard import services
from dashboard.features.library.view import LibraryView, depth_span
from dashboard.ui.downloads import requested, send, send_pieces
from dashboard.views.values import parse_place, parse_region
from dashboard.workspace.uploads import Draft

routes = flask.Blueprint("library", __name__)
_PACKED_BYTES_A_SECOND = 40e6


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
    return _originals(view.item) if view.ending == "original" else _written(view)


def _written(view: LibraryView) -> flask.Response:
    if view.ending not in WRITERS:
        raise InputError(f"'{view.ending}' is no format: choose one of {', '.join(WRITERS)}.")
    item = services.library().item(view.item)
    region = parse_region(view.region) if view.region else None
    depths = depth_span(view.depths) if view.depths else None
    part = part_to_write(item, view.ending, region, depths, parse_place(view.at) if view.at else None)
    stem = secure_filename(item.name) or "item"
    if item.synthetic:
        stem += "-synthetic"
    try:
        if pieces := streamed(part, view.ending):
            return send_pieces(stem + view.ending, pieces)
        return send(stem + view.ending, partial(write, part))
    except DiskFull:
        raise
    except InputError as error:
        raise InputError(str(error).replace("with --at LON,LAT", "under “Column”")) from None


def _originals(name: str) -> flask.Response:
    originals = services.library().originals(name)
    if not originals:
        raise InputError(f"'{name}' was not imported from files; choose another format.")
    first = originals[0].absolute()
    if len(originals) == 1 and first.is_file():
        download_name = secure_filename(first.name) or "download"
        return flask.send_file(first, "application/octet-stream", True, download_name)
    return send(f"{secure_filename(name) or 'item'}.zip", partial(_archive, first.parent))


def _archive(folder: Path, path: Path) -> None:
    files = sorted(folder.rglob("*"))
    size = sum(file.stat().st_size for file in files)
    costs.expect(f"Packing {len(files):,} files", seconds=size / _PACKED_BYTES_A_SECOND + len(files) / 5000)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for file in costs.steps(files):
            archive.write(file, file.relative_to(folder))
