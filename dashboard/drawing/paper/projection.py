"""The projection that suits a region."""

from itertools import pairwise

import numpy as np
import pyproj
from matplotlib.axes import Axes
from matplotlib.patches import Polygon
from numpy.typing import ArrayLike

from compute.earth.geodesy import Region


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

    @property
    def aspect(self) -> float:
        width, height = self.size
        return height / width
