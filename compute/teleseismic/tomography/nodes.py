"""The ACH problem (Aki et al. 1977): anomalies on uneven nodes under an array, and rays through them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from compute.earth.frame import Frame, even_axis
from compute.earth.grid import bracket
from compute.teleseismic.picks import WavePicks
from compute.teleseismic.waves import on_nodes, propagate, reference_slowness
from compute.traveltime.box import Box, flatten, unflatten

__all__: list[str] = []

_COARSER = 1.6  # times the spacing, around the array and at depth
_FINE_SHARE = 0.66  # of the depth
_RAY_SLOPE = 0.65  # km sideways for each km down


@dataclass(frozen=True)
class Nodes:
    """Depths and km in a frame. An anomaly is linear between nodes, and zero outside them."""

    frame: Frame
    depth: np.ndarray
    y: np.ndarray
    x: np.ndarray

    @classmethod
    def under(
        cls, frame: Frame, x: np.ndarray, y: np.ndarray, spacing: float, layer: float, bottom: float
    ) -> "Nodes":
        """Close under the stations, and wider apart around them and in the lowest third."""

        def axis(stations: np.ndarray) -> np.ndarray:
            inner = even_axis(stations.min(), stations.max(), spacing)
            wider = _COARSER * spacing
            outer = wider * np.arange(1, np.ceil(_RAY_SLOPE * bottom / wider) + 1)
            return np.concatenate([inner[0] - outer[::-1], inner, inner[-1] + outer])

        upper = even_axis(0, _FINE_SHARE * bottom, layer)
        count = max(round((bottom - upper[-1]) / (_COARSER * layer)), 1)
        lower = np.linspace(upper[-1], max(bottom, upper[-1] + layer), count + 1)[1:].round()
        return cls(frame, np.concatenate([upper, lower]), axis(y), axis(x))

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.depth), len(self.y), len(self.x)

    def box(self, spacing: float) -> Box:
        """The grid of the eikonal solver."""
        levels = even_axis(0, float(flatten(self.depth[-1])), spacing)
        return Box(self.frame, levels, *(even_axis(axis[0], axis[-1], spacing) for axis in (self.y, self.x)))

    def onto(self, box: Box, values: np.ndarray) -> np.ndarray:
        for axis, (nodes, at) in enumerate(
            ((self.depth, unflatten(box.z)), (self.y, box.y), (self.x, box.x))
        ):
            weights = np.array([np.interp(at, nodes, unit, 0, 0) for unit in np.eye(len(nodes))])
            values = np.moveaxis(np.tensordot(values, weights, (axis, 0)), -1, axis)
        return values

    def weights(self, rows: np.ndarray, points: np.ndarray, amounts: np.ndarray, count: int) -> Any:
        """A sparse (count, nodes) matrix: each point's amount, shared among the eight nodes around it."""
        index = np.zeros((1, len(rows)), int)
        share = amounts[None]
        for axis, at in zip((self.depth, self.y, self.x), points.T, strict=True):
            low, high, weight = bracket(axis, at)
            index = np.concatenate([index * len(axis) + low, index * len(axis) + high])
            share = np.nan_to_num(np.concatenate([share * (1 - weight), share * weight]))
        matrix = sparse.csr_array(
            (share.ravel(), (np.tile(rows, 8), index.ravel())), shape=(count, int(np.prod(self.shape)))
        )
        matrix.eliminate_zeros()
        return matrix


@dataclass(frozen=True)
class Tracer:
    """Sends waves through the reference with ``anomaly`` in per cent on the box's nodes."""

    nodes: Nodes
    box: Box
    anomaly: np.ndarray
    with_rays: bool = True

    def __call__(self, picks: WavePicks) -> tuple[np.ndarray, Any]:
        """The times at the stations, and their derivatives with respect to each node's anomaly."""
        wave = picks.wave
        box = self.box
        background = reference_slowness(box, wave.table.wave, wave.reference)
        field = propagate(
            box, on_nodes(background)[:, None, None] / (1 + self.anomaly / 100), wave, background
        )
        stations = box.points(picks.longitude, picks.latitude, 0)
        if not self.with_rays:
            return field.at(stations), None
        rays = [path if (path := field.ray(station)) is not None else station[None] for station in stations]
        middles = np.concatenate([(ray[1:] + ray[:-1]) / 2 for ray in rays])
        lengths = np.concatenate([np.linalg.norm(np.diff(ray, axis=0), axis=1) for ray in rays])
        rows = np.repeat(np.arange(len(rays)), [len(ray) - 1 for ray in rays])
        slowness = field.slowness_at(middles)
        places = middles + box.origin
        unchanged = np.interp(places[:, 0], box.z, on_nodes(background))
        places[:, 0] = unflatten(places[:, 0])
        seconds_per_cent = -lengths * slowness**2 / unchanged / 100
        return field.at(stations), self.nodes.weights(rows, places, seconds_per_cent, len(rays))
