"""Printed sections, with the ground above and a map that shows where."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from compute.earth import Profile
from compute.earth.geodesy import Region, describe_place
from dashboard.drawing import basemap
from dashboard.drawing.gravity import GravityStrip
from dashboard.drawing.maps import parallel_scale
from dashboard.drawing.palette import SERIES
from dashboard.drawing.paper.layers import VEIL, draw_contours, draw_marks, label_veil
from dashboard.drawing.paper.maps import draw_outlines, draw_profile
from dashboard.drawing.paper.projection import Projection
from dashboard.drawing.paper.sheet import Sheet, colours
from dashboard.drawing.sections import SectionScene
from dashboard.drawing.shading import Shading

_STROKES = {"moho": (1.2, "-"), "conrad": (0.8, "--"), "basement": (0.45, "-"), "lab": (0.8, "-.")}
_LEFT = 13.0  # mm
_RIGHT = 4.0  # mm
_INSET = 21.0  # mm
_BARS_LEFT = 39.0  # mm, past the inset
_BAR_HEIGHT = 12.0  # mm, with its labels


def panel_box(sheet: Sheet, scene: SectionScene, tallest: float = 150) -> tuple[float, float, float]:
    """The left, width and height in mm at which the exaggeration is true."""
    top, bottom = scene.depths
    aspect = scene.exaggeration * (bottom - top) / scene.profile.length
    room = sheet.width - _LEFT - _RIGHT
    width = min(room, tallest / aspect)
    return _LEFT + (room - width) / 2, width, width * aspect


def draw_section(axes: Axes, scene: SectionScene, width: float, height: float) -> None:
    axes.set(
        xlim=(0, scene.profile.length), ylim=scene.depths[::-1], ylabel="Depth (km)" if height > 15 else "km"
    )
    if scene.values is not None and scene.shading:
        top, bottom = scene.depths
        half = (bottom - top) / (len(scene.values) - 1) / 2
        extent = (0, scene.profile.length, bottom + half, top - half)
        axes.imshow(
            scene.values.values,
            extent=extent,
            aspect="auto",
            interpolation="nearest",
            **colours(scene.shading),
        )
        if scene.faded is not None and scene.faded.any():
            axes.imshow(scene.faded & np.isfinite(scene.values.values), extent=extent, aspect="auto", **VEIL)
            label_veil(axes)
    draw_contours(axes, scene.contours, width)
    if scene.surface is not None:
        axes.plot(scene.distance, scene.surface, color="black", linewidth=0.45)
    for horizon in scene.horizons:
        thickness, stroke = _STROKES.get(horizon.name, (0.9, ":"))
        if horizon.is_assumed:
            thickness, stroke = 0.7 * thickness, ":" if stroke == "-" else stroke
        colour = SERIES[horizon.source % len(SERIES)] if horizon.source else "black"
        plates = axes.plot(
            scene.distance, horizon.depth.T, stroke, color=colour, linewidth=thickness, zorder=4
        )
        plates[0].set_label(horizon.title)
    for corner in scene.profile.corners[1:-1]:
        axes.axvline(corner, color="0.35", linewidth=0.4, linestyle=":")
    for marks in scene.marks:
        if not marks.on_ground:
            draw_marks(axes, marks, marks.x, marks.y)
    axes.xaxis.set_major_locator(MaxNLocator(max(int(width / 13), 2), steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(max(int(height / 5.5), 2), steps=[1, 2, 5, 10]))


def draw_ground(sheet: Sheet, scene: SectionScene, left: float, width: float) -> Axes:
    sheet.skip(4.5)
    axes = sheet.axes(left, width, 7)
    height = scene.height
    low, high = scene.height_range
    axes.fill_between(scene.distance, np.minimum(height, 0), 0, color="#b3dcf3", linewidth=0)
    axes.fill_between(scene.distance, low, height, facecolor="#c9c3b8", edgecolor="#6b6558", linewidth=0.4)
    for marks in scene.marks:
        if marks.on_ground:
            draw_marks(axes, marks, marks.x, marks.y)
    axes.set(xlim=(0, scene.profile.length), ylim=(low, high), xticks=[], ylabel="km")
    if np.floor(high) > 0.4 * (high - low):
        axes.set_yticks([0, np.floor(high)])
    else:
        axes.set_yticks([0, np.ceil(low)] if low < -2 else [0])
    axes.spines[["top", "right", "bottom"]].set_visible(False)
    for label, x, side in (("A", 0, "left"), ("A′", 1, "right")):
        axes.text(x, 1.12, label, transform=axes.transAxes, ha=side, size=8, weight="bold")
    sheet.skip(1.5)
    return axes


def draw_gravity(sheet: Sheet, strip: GravityStrip, length: float, left: float, width: float) -> Axes:
    sheet.skip(4)
    axes = sheet.axes(left, width, 20)
    curves = [(strip.observed, "black", "-", "Observed"), (strip.predicted, SERIES[1], "-", "Predicted")]
    if strip.unedited is not None:
        curves.append((strip.unedited, "0.5", ":", "Before the edit"))
    for values, colour, stroke, label in curves:
        axes.plot(
            strip.distance,
            values,
            stroke if strip.is_continuous else ".",
            color=colour,
            label=label,
            markersize=2,
        )
    axes.set(xlim=(0, length), xticks=[])
    axes.set_title(f"Bouguer gravity (mGal): {strip.score}", loc="left", size=7, pad=2)
    axes.spines[["top", "right", "bottom"]].set_visible(False)
    return axes


def _around(profile: Profile) -> Region:
    longitude, latitude = profile.sample(50)
    longitude = np.unwrap(longitude, period=360)
    east = (longitude.min() + longitude.max()) / 2
    north = (latitude.min() + latitude.max()) / 2
    squeeze = parallel_scale(north)
    half = max(0.85 * np.ptp(latitude), 0.6 * np.ptp(longitude) * squeeze, 3)
    across = min(1.35 * half / squeeze, 180)
    return Region(east - across, east + across, max(north - half, -90), min(north + half, 90))


def draw_footer(sheet: Sheet, scene: SectionScene, shadings: list[Shading]) -> None:
    """The location inset, with the colour bars beside it."""
    top = sheet.used
    projection = Projection(_around(scene.profile))
    width, height = projection.size
    scale = min(_INSET / height, 30 / width)
    inset = sheet.axes(4, scale * width, scale * height)
    projection.set_up(inset)
    draw_outlines(inset, projection, ("coasts",), 300)
    inset.plot(*projection(*basemap.outlines(projection.region, True, 300).T), color="0.55", linewidth=0.3)
    draw_profile(inset, projection, scene.profile, 6, "#c1121f")
    projection.clip(inset)
    room = sheet.width - _BARS_LEFT - _RIGHT
    length = min(room, 70)
    centring = 5 if len(shadings) == 1 else 0
    for index, shading in enumerate(shadings):
        sheet.colour_bar(
            shading, _BARS_LEFT + (room - length) / 2, length, top + _BAR_HEIGHT * index + centring
        )
    sheet.used = max(sheet.used, top + _BAR_HEIGHT * len(shadings)) + 2


def distance_label(scene: SectionScene) -> str:
    return f"Distance (km); vertical exaggeration {scene.exaggeration:g}:1"


def ends(profile: Profile) -> str:
    return f"From {describe_place(*profile.points[0])} (A) to {describe_place(*profile.points[-1])} (A′)."


def section_sheet(sheet: Sheet, scene: SectionScene) -> None:
    left, width, height = panel_box(sheet, scene)
    sheet.title(scene.title)
    strips = [draw_gravity(sheet, scene.gravity, scene.profile.length, left, width)] if scene.gravity else []
    ground = draw_ground(sheet, scene, left, width)
    axes = sheet.axes(left, width, height)
    draw_section(axes, scene, width, height)
    axes.set_xlabel(distance_label(scene))
    sheet.skip(10)
    sheet.legend([axes, ground, *strips])
    draw_footer(sheet, scene, [scene.shading] if scene.shading else [])
    gravity = f" {scene.gravity.source}. {scene.gravity.notes[0]}" if scene.gravity else ""
    sheet.credit(f"{ends(scene.profile)} {scene.citation and scene.citation + '.'}{gravity}")
