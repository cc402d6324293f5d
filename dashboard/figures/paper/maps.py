"""Printed maps, in a projection that suits the region."""

from itertools import pairwise
from typing import Any

import numpy as np
import pyproj
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import Polygon
from numpy.typing import ArrayLike

from compute.earth import Profile
from compute.earth.geodesy import Region, wrap_longitude
from dashboard.figures.paper.layers import HALO, VEIL, draw_contours, draw_marks
from dashboard.figures.paper.sheet import Sheet, colours
from dashboard.scenes import basemap
from dashboard.scenes.maps import MapScene
from dashboard.scenes.shading import round_step

_RELIEF = LinearSegmentedColormap.from_list("relief", [(0, 0, 0, 0.26), (0.5, 0.5, 0.5, 0), (1, 1, 1, 0.2)])
_TALLEST = 150  # mm


class Projection:
    """From degrees to km on the sheet."""

    def __init__(self, region: Region) -> None:
        self.region = region
        west, east, south, north = region
        longitude, latitude = region.centre
        self.is_wide = east - west > 150 or north - south > 75
        if self.is_wide:
            self.name = "Equal Earth"
            parameters = "+proj=eqearth"
        elif abs(latitude) < 15:
            self.name = "Mercator"
            parameters = f"+proj=merc +lat_ts={latitude}"
        else:
            sixth = (north - south) / 6
            self.name = "Lambert conformal conic"
            parameters = f"+proj=lcc +lat_1={south + sixth} +lat_2={north - sixth}"
        self._project = pyproj.Proj(f"{parameters} +lon_0={longitude} +R=6371000 +units=km +over")
        share = np.linspace(0, 1, 60)
        corners = np.array([(west, south), (east, south), (east, north), (west, north), (west, south)])
        edge = np.concatenate([a + share[:, None] * (b - a) for a, b in pairwise(corners)])
        self.frame = np.column_stack(self(*edge.T))
        self.size = np.ptp(self.frame, axis=0)

    def __call__(self, longitude: ArrayLike, latitude: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        lon, lat = np.broadcast_arrays(np.asarray(longitude, float), np.clip(latitude, -89.999, 89.999))
        x, y = map(np.asarray, self._project(lon, lat))
        return np.where(np.isfinite(x), x, np.nan), np.where(np.isfinite(y), y, np.nan)

    def set_up(self, axes: Axes) -> None:
        (left, foot) = self.frame.min(axis=0)
        (right, head) = self.frame.max(axis=0)
        axes.set(xlim=(left, right), ylim=(foot, head))
        axes.set_axis_off()

    def clip(self, axes: Axes) -> None:
        """Draws the frame, and cuts what is already drawn to it."""
        drawn = [*axes.lines, *axes.collections]
        frame = Polygon(self.frame, fill=False, linewidth=0.7, clip_on=False, zorder=9)
        axes.add_patch(frame)
        for artist in drawn:
            artist.set_clip_path(frame)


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


def _degree_step(span: float, count: int) -> float:
    step = round_step(span, max(count, 2))
    return {20: 20, 50: 60, 100: 90, 200: 180}.get(round(step), step)


def _lean(projection: Projection, latitude: float) -> float:
    """How far the western edge runs sideways for each step north."""
    (x1, x2), (y1, y2) = projection(projection.region.west, [latitude - 0.01, latitude + 0.01])
    return float((x2 - x1) / (y2 - y1))


def _draw_graticule(
    axes: Axes, projection: Projection, millimetres: float, labels: tuple[bool, bool]
) -> None:
    west, east, south, north = projection.region
    scale = millimetres / projection.size[0]
    foot = np.hypot(*np.diff(projection([west, east], south))[:, 0]) * scale
    for meridians, low, high, room in (
        (True, west, east, foot / 13),
        (False, south, north, projection.size[1] * scale / 9),
    ):
        step = _degree_step(high - low, int(room))
        for value in step * np.arange(np.ceil(low / step), np.floor(high / step) + 1):
            across = np.linspace(*((south, north) if meridians else (west, east)), 60)
            x, y = projection(value, across) if meridians else projection(across, value)
            axes.plot(x, y, color="black", alpha=0.22, linewidth=0.3, zorder=3)
            angle = float(wrap_longitude(value)) if meridians else value
            side = "" if abs(angle) in (0, 180) else ("WE" if meridians else "SN")[int(angle > 0)]
            if labels[meridians] and abs(value) != (90 if not meridians else None):
                align: dict[str, Any] = (
                    {"ha": "center", "va": "top"} if meridians else {"ha": "right", "va": "center"}
                )
                shift = (0, -2.5) if meridians else (-2.5 - 5 * abs(_lean(projection, value)), 0)
                axes.annotate(
                    f"{abs(round(angle, 6)):g}°{side}",
                    (x[0], y[0]),
                    shift,
                    textcoords="offset points",
                    size=6,
                    annotation_clip=False,
                    **align,
                )  # type: ignore[arg-type]


def _draw_scale(axes: Axes, projection: Projection) -> None:
    west, east, south, north = projection.region
    length = round_step(projection.size[0], 10)
    x, y = map(float, projection(west + 0.05 * (east - west), south + 0.05 * (north - south)))
    axes.plot(
        [x, x + length],
        [y, y],
        color="black",
        linewidth=1.6,
        solid_capstyle="butt",
        path_effects=HALO,
        zorder=8,
    )
    axes.annotate(
        f"{length:g} km",
        (x + length / 2, y),
        (0, 2.5),
        textcoords="offset points",
        ha="center",
        size=6,
        path_effects=HALO,
        zorder=8,
    )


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
    _draw_graticule(axes, projection, millimetres, labels)
    for marks in scene.marks:
        draw_marks(axes, marks, *projection(marks.x, marks.y), scene.shading)
    if scene.profile:
        draw_profile(axes, projection, scene.profile)
    if not projection.is_wide:
        _draw_scale(axes, projection)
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
