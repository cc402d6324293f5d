"""Writes a comparison, for the command and the download alike."""

from pathlib import Path

from compute import formats
from dashboard.drawing.files import is_figure
from dashboard.features.compare.scene.maps import map_comparison
from dashboard.features.compare.scene.results import (
    compared_model,
)
from dashboard.features.compare.scene.sections import section_comparison
from dashboard.features.compare.view import CompareView
from dashboard.views.items import Items


def write_comparison(view: CompareView, items: Items, path: Path) -> None:
    """A figure of the view, or else the whole result as a model."""
    if not is_figure(path):
        formats.write(compared_model(view, items), path)
        return
    from dashboard.drawing.paper import sheet
    from dashboard.features.compare import paper

    if view.mode == "map":
        sheet.save(paper.maps_sheet, map_comparison(view, items, (300, 420)), view.width, path)
    else:
        sheet.save(paper.sections_sheet, section_comparison(view, items, (400, 1200)), view.width, path)
