"""Printed maps, in a projection that suits the region."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from compute.earth import Profile
from compute.earth.geodesy import wrap_longitude
from dashboard.drawing import basemap
from dashboard.drawing.maps import MapScene
from dashboard.drawing.paper.graticule import draw_graticule, draw_scale
from dashboard.drawing.paper.layers import HALO, VEIL, draw_contours, draw_marks
from dashboard.drawing.paper.projection import Projection
from dashboard.drawing.paper.sheet import Sheet, colours

_RELIEF = LinearSegmentedColormap.from_list("relief", [(0, 0, 0, 0.26), (0.5, 0.5, 0.5, 0), (1, 1, 1, 0.2)])
_TALLEST = 150  # mm


def draw_outlines(axes: Axes, projection: Projection, shown: tuple[str, ...], detail: int = 3000) -> None:
    for name, width, shade in (("coasts", 0.45, "0.1"), ("borders", 0.3, "0.3")):
        if name in shown:
            points = basemap.outlines(projection.region, name == "borders", detail)
            axes.plot(*projection(*points.T), color=shade, linewidth=width, zorder=4)


def draw_profile(
    axes: Axes, projection: Projection, profile: Profile, size: float = 8, colour: str = "black"
) -> None:
    longitude, latitude = profile.locate(np.union1d(np.linspace(0, profile.length, 200), profile.corners))
    longitude = wrap_longitude(longitude, projection.region.centre[0] - 180)
    x, y = projection(
        np.where(np.abs(np.diff(longitude, prepend=longitude[0])) > 180, np.nan, longitude), latitude
    )
    axes.plot(x, y, color=colour, linewidth=1.1, path_effects=HALO, zorder=7)
    for label, end, inward in (("A", 0, 5), ("A′", -1, -6)):
        outward = np.array([x[end] - x[inward], y[end] - y[inward]])
        if projection.region.contains(longitude[end], latitude[end]) and np.isfinite(outward).all():
            shift = tuple(0.8 * size * outward / np.hypot(*outward))
            style = {
                "size": size,
                "weight": "bold",
                "ha": "center",
                "va": "center",
                "path_effects": HALO,
                "zorder": 10,
            }
            axes.annotate(label, (x[end], y[end]), shift, textcoords="offset points", **style)  # type: ignore[arg-type]


def draw_map(
    axes: Axes,
    scene: MapScene,
    projection: Projection,
    millimetres: float,
    labels: tuple[bool, bool] = (True, True),
) -> None:
    """``labels`` says whether parallels and meridians are labelled."""
    projection.set_up(axes)
    middle = scene.region.centre[0]
    longitude = scene.values["longitude"].values
    mesh = projection(
        longitude + 360 * np.round((middle - longitude.mean()) / 360),
        scene.values["latitude"].values[:, None],
    )
    flat = {"shading": "nearest", "rasterized": True, "antialiased": False}
    axes.pcolormesh(*mesh, scene.values.values, **flat, **colours(scene.shading))  # type: ignore[arg-type]
    if scene.faded is not None and scene.faded.any():
        axes.pcolormesh(*mesh, scene.faded & np.isfinite(scene.values.values), **flat, **VEIL)  # type: ignore[arg-type]
        axes.scatter([], [], marker="s", color="#cdd1d6", label="Unresolved")
    if (
        scene.ground
        and "relief" in scene.layers
        and (shaded := basemap.hillshade(scene.ground, scene.region, 700))
    ):
        light, box = shaded
        rows, columns = light.shape
        lit = projection(
            np.linspace(box.west, box.east, columns), np.linspace(box.south, box.north, rows)[:, None]
        )
        axes.pcolormesh(*lit, light, cmap=_RELIEF, vmin=-1, vmax=1, **flat)  # type: ignore[arg-type]
    taken = [np.column_stack(projection(marks.x, marks.y)) for marks in scene.marks if len(marks.x) < 200]
    taken += [np.column_stack(projection(*scene.profile.sample(30)))] if scene.profile else []
    draw_contours(
        axes,
        [(level, np.column_stack(projection(*line.T))) for level, line in scene.contours],
        millimetres,
        taken,
    )
    draw_outlines(axes, projection, scene.layers)
    draw_graticule(axes, projection, millimetres, labels)
    for marks in scene.marks:
        draw_marks(axes, marks, *projection(marks.x, marks.y), scene.shading)
    if scene.profile:
        draw_profile(axes, projection, scene.profile)
    if not projection.is_wide:
        draw_scale(axes, projection)
    projection.clip(axes)


def map_sheet(sheet: Sheet, scene: MapScene) -> None:
    projection = Projection(scene.region)
    aspect = projection.size[1] / projection.size[0]
    width = min(sheet.width - 16, _TALLEST / aspect)
    sheet.title(scene.title)
    sheet.skip(2)
    axes = sheet.axes((sheet.width - width) / 2 + 3, width, width * aspect)
    draw_map(axes, scene, projection, width)
    sheet.skip(7)
    bar = min(70, sheet.width - 24)
    sheet.colour_bar(scene.shading, (sheet.width - bar) / 2 + 3, bar)
    sheet.legend([axes])
    sheet.credit(
        " ".join(
            filter(
                None,
                [scene.notice, scene.citation and f"{scene.citation}.", f"{projection.name} projection."],
            )
        )
    )
