"""Printed comparisons: a lettered panel for each model, and one for the result."""

import math
import textwrap
from string import ascii_lowercase

from matplotlib.axes import Axes

from dashboard.drawing.paper import sections
from dashboard.drawing.paper.maps import draw_map
from dashboard.drawing.paper.projection import Projection
from dashboard.drawing.paper.sheet import Sheet
from dashboard.features.compare.scene.results import (
    Comparison,
)


def _letter(axes: Axes, index: int, title: str, width: float, pad: float = 2.5) -> None:
    text = f"({ascii_lowercase[index]}) {title}"
    room = int(width / 1.45)
    short = textwrap.shorten(text, room, placeholder="…")
    if "synthetic" in title and "synthetic" not in short:
        short = textwrap.shorten(text, max(room - 12, 5), placeholder="…") + " (synthetic)"
    axes.set_title(short, loc="left", pad=pad)


def sections_sheet(sheet: Sheet, comparison: Comparison) -> None:
    first = comparison.panels[0]
    left, width, height = sections.panel_box(sheet, first, tallest=170 / len(comparison.panels))
    sheet.title(comparison.title)
    sections.draw_ground(sheet, first, left, width)
    drawn = []
    for index, scene in enumerate(comparison.panels):
        sheet.skip(5)
        axes = sheet.axes(left, width, height)
        drawn.append(axes)
        sections.draw_section(axes, scene, width, height)
        _letter(axes, index, scene.title, sheet.width - left)
        axes.tick_params(labelbottom=scene is comparison.panels[-1])
    axes.set_xlabel(sections.distance_label(first))
    sheet.skip(10)
    sheet.legend(drawn)
    sections.draw_footer(sheet, first, comparison.shadings)
    sheet.credit(f"{sections.ends(first.profile)} {comparison.citation}. {comparison.notes}")


def maps_sheet(sheet: Sheet, comparison: Comparison) -> None:
    projection = Projection(comparison.panels[0].region)
    columns = 1 if sheet.width < 100 else 2
    aspect = projection.aspect
    cell = (sheet.width - 3) / columns
    rows = math.ceil(len(comparison.panels) / columns)
    width = min(cell - 14, 175 / rows / aspect)
    sheet.title(comparison.title)
    drawn = []
    for index, scene in enumerate(comparison.panels):
        if index % columns == 0:
            top = sheet.used + (11 if index else 6)
        axes = sheet.axes(index % columns * cell + (cell - width) / 2 + 4, width, width * aspect, top)
        draw_map(axes, scene, projection, width)
        _letter(axes, index, scene.title, width, pad=6)  # Above the label of the last parallel
        drawn.append(axes)
    sheet.skip(6)
    sheet.legend(drawn)
    sheet.skip(2)
    for shading in comparison.shadings:
        sheet.colour_bar(shading, sheet.width / 2 - 30, 60)
        sheet.skip(1.5)
    sheet.credit(f"{comparison.citation}. {projection.name} projection. Towns: GeoNames. {comparison.notes}")
