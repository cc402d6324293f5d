"""Printed maps, in a projection that suits the region."""

from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from compute.earth import Model, Profile
from compute.earth.geodesy import wrap_longitude
from dashboard.drawing import basemap
from dashboard.drawing.maps import MapScene
from dashboard.drawing.paper.graticule import draw_graticule, draw_scale
from dashboard.drawing.paper.layers import HALO, VEIL, draw_contours, draw_marks, label_veil
from dashboard.drawing.paper.projection import Projection
from dashboard.drawing.paper.sheet import Sheet, colours

_RELIEF = LinearSegmentedColormap.from_list("relief", [(0, 0, 0, 0.26), (0.5, 0.5, 0.5, 0), (1, 1, 1, 0.2)])
_TALLEST = 150  # mm
_TOWNS_APART = 14  # mm
_LETTER = 1.15  # mm
_FLAT: dict[str, Any] = {"shading": "nearest", "rasterized": True, "antialiased": False}


def draw_outlines(axes: Axes, projection: Projection, shown: tuple[str, ...], detail: int = 3000) -> None:
    """Coasts are black, and borders white with a grey edge."""
    if "borders" in shown:
        x, y = projection(*basemap.outlines(projection.region, True, detail).T)
        axes.plot(x, y, color="black", alpha=0.3, linewidth=0.95, zorder=4)
        axes.plot(x, y, color="white", linewidth=0.45, zorder=4)
    if "coasts" in shown:
        x, y = projection(*basemap.outlines(projection.region, False, detail).T)
        axes.plot(x, y, color="0.1", linewidth=0.55, zorder=4)


def _draw_towns(axes: Axes, projection: Projection, millimetres: float) -> np.ndarray:
    """Those that have room. Returns their places."""
    km_per_mm = projection.size[0] / millimetres
    frame = shapely.Polygon(projection.frame)
    taken: list[shapely.Polygon] = []
    places = []
    for town in basemap.towns(projection.region, 100):
        x, y = map(float, projection(town.longitude, town.latitude))
        length = (2 + _LETTER * len(town.name)) * km_per_mm
        label = shapely.box(x - km_per_mm, y - 1.5 * km_per_mm, x + length, y + 1.5 * km_per_mm)
        is_clear = frame.contains(label) and not shapely.intersects(label, taken).any()
        if is_clear and town.room > _TOWNS_APART * km_per_mm:
            axes.plot(
                x,
                y,
                "s",
                color="black",
                markersize=1.8,
                markeredgecolor="white",
                markeredgewidth=0.3,
                zorder=5,
            )
            axes.annotate(
                town.name,
                (x, y),
                (2.5, -1.8),
                textcoords="offset points",
                size=5.5,
                path_effects=HALO,
                zorder=5,
            )
            taken.append(label)
            places.append((x + length / 2, y))
    return np.reshape(places, (-1, 2))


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


def _draw_values(axes: Axes, scene: MapScene, projection: Projection) -> None:
    middle, _ = scene.region.centre
    longitude = scene.values["longitude"].values
    turns = np.round((middle - longitude.mean()) / 360)
    x, y = projection(longitude + 360 * turns, scene.values["latitude"].values[:, None])
    axes.pcolormesh(x, y, scene.values.values, **_FLAT, **colours(scene.shading))
    if scene.faded is not None and scene.faded.any():
        axes.pcolormesh(x, y, scene.faded & np.isfinite(scene.values.values), **_FLAT, **VEIL)
        label_veil(axes)


def _draw_relief(axes: Axes, ground: Model, projection: Projection) -> None:
    shaded = basemap.hillshade(ground, projection.region, 700)
    if shaded is None:
        return
    light, box = shaded
    rows, columns = light.shape
    longitude = np.linspace(box.west, box.east, columns)
    latitude = np.linspace(box.south, box.north, rows)
    x, y = projection(longitude, latitude[:, None])
    axes.pcolormesh(x, y, light, cmap=_RELIEF, vmin=-1, vmax=1, **_FLAT)


def draw_map(axes: Axes, scene: MapScene, projection: Projection, millimetres: float) -> None:
    projection.set_up(axes)
    _draw_values(axes, scene, projection)
    if scene.ground and "relief" in scene.layers:
        _draw_relief(axes, scene.ground, projection)
    taken = [np.column_stack(projection(marks.x, marks.y)) for marks in scene.marks if len(marks.x) < 200]
    if scene.profile:
        taken.append(np.column_stack(projection(*scene.profile.sample(30))))
    if "towns" in scene.layers:
        taken.append(_draw_towns(axes, projection, millimetres))
    contours = [(level, np.column_stack(projection(*line.T))) for level, line in scene.contours]
    draw_contours(axes, contours, millimetres, taken)
    draw_outlines(axes, projection, scene.layers)
    draw_graticule(axes, projection, millimetres)
    for marks in scene.marks:
        draw_marks(axes, marks, *projection(marks.x, marks.y), scene.shading)
    if scene.profile:
        draw_profile(axes, projection, scene.profile)
    if not projection.is_wide:
        draw_scale(axes, projection)
    projection.clip(axes)


def map_sheet(sheet: Sheet, scene: MapScene) -> None:
    projection = Projection(scene.region)
    width = min(sheet.width - 16, _TALLEST / projection.aspect)
    sheet.title(scene.title)
    sheet.skip(2)
    axes = sheet.axes((sheet.width - width) / 2 + 3, width, width * projection.aspect)
    draw_map(axes, scene, projection, width)
    sheet.skip(7)
    bar = min(70, sheet.width - 24)
    sheet.colour_bar(scene.shading, (sheet.width - bar) / 2 + 3, bar)
    sheet.legend([axes])
    sentences = [scene.notice, scene.citation and f"{scene.citation}.", f"{projection.name} projection."]
    if "towns" in scene.layers:
        sentences.append("Towns: GeoNames.")
    sheet.credit(" ".join(filter(None, sentences)))
