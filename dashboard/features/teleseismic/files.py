"""Writes a delay map, for the command and the download alike."""

from pathlib import Path

from compute import formats
from dashboard.drawing.files import is_figure
from dashboard.features.teleseismic.scene import delay_data, delay_scene
from dashboard.features.teleseismic.view import TeleseismicView
from dashboard.views.items import Items


def write_delays(view: TeleseismicView, items: Items, path: Path) -> None:
    is_printed = is_figure(path)
    data = delay_data(view, items, nodes=2_000_000)
    if is_printed:
        from dashboard.drawing.paper import maps, sheet

        sheet.save(maps.map_sheet, delay_scene(view, data), view.width, path)
    else:
        formats.write(data, path)
