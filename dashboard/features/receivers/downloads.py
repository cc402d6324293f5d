"""The page's files."""

from collections.abc import Callable
from pathlib import Path

import flask

from compute import formats
from compute.converted.hk import as_points
from compute.converted.tomography.evidence import node_table
from compute.earth.item import Item
from dashboard.features.receivers.files import (
    harmonics_table,
    write_csv,
    write_migration,
    write_posterior,
    write_rays,
    write_stack,
)
from dashboard.features.receivers.scene.posterior import posterior_item
from dashboard.features.receivers.scene.results import rays_of, result_of, stacks_of
from dashboard.features.receivers.scene.station import harmonics_of
from dashboard.features.receivers.scene.traces import observations_of
from dashboard.features.receivers.view import ReceiversView
from dashboard.services import library
from dashboard.ui.downloads import requested, send

routes = flask.Blueprint("receivers", __name__)


def _write_nodes(view: ReceiversView, path: Path) -> None:
    model, evidence = result_of(view)
    write_csv(node_table(evidence), path, synthetic=model.synthetic)


def _write_harmonics(view: ReceiversView, path: Path) -> None:
    table = harmonics_table(harmonics_of(view, library()))
    write_csv(table, path, synthetic=library().item(view.data).synthetic)


_WRITERS: dict[str, Callable[[ReceiversView, Path], None]] = {
    "traces": lambda view, path: formats.write(observations_of(view, library()), path),
    "hk": lambda view, path: formats.write(
        as_points(stacks_of(view), library().observations(view.data)), path
    ),
    "migration": lambda view, path: write_migration(view, library(), path),
    "rays": lambda view, path: write_rays(rays_of(view), path),
    "posterior": lambda view, path: write_posterior(view, library(), path),
    "stack": lambda view, path: write_stack(view, library(), path),
    "samples": lambda view, path: formats.write(posterior_item(view, library()), path),
    "nodes": _write_nodes,
    "harmonics": _write_harmonics,
}


def _source(what: str, view: ReceiversView) -> Item:
    if what in ("posterior", "samples"):
        return posterior_item(view, library())
    return result_of(view).model if what == "nodes" else library().item(view.data)


@routes.get(f"/download/receivers/<any({', '.join(_WRITERS)}):what>.<ending>")
def download(what: str, ending: str) -> flask.Response:
    view = requested(ReceiversView)
    item = _source(what, view)
    name = f"{item.name}-{what}{'-synthetic' if item.synthetic else ''}.{ending}"
    return send(name, lambda path: _WRITERS[what](view, path))
