"""Times in a 1-D crust and mantle: the thesis's quick estimates (section 5.1), and exact ones."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from compute.earth.geodesy import EARTH_RADIUS
from compute.errors import InputError
from compute.traveltime.box import flatten
from compute.traveltime.curves import earliest, passages

__all__ = ["LayerCake"]

_RAYS = 600
_DEEPEST = 200.0  # km, for Pn


@dataclass(frozen=True)
class LayerCake:
    """A crust from ``upper`` to ``lower`` km/s, over a mantle from ``pn`` km/s with a ``gradient`` in 1/s.

    The defaults are those of the thesis's Table 5.2; depths are in km.
    """

    upper: float = 6.0
    lower: float = 6.7
    moho: float = 30.0
    pn: float = 8.12
    gradient: float = 0.01
    reflector: float = 70.0

    def __post_init__(self) -> None:
        if not (0 < self.upper <= self.lower < self.pn < 15 and 0 <= self.gradient <= 0.1):
            raise InputError(
                "The velocities must rise from the surface to Pn, and the gradient be 0 to 0.1 1/s."
            )
        if not 0 < self.moho < self.reflector < _DEEPEST:
            raise InputError(
                f"The reflector at {self.reflector:g} km must lie between the Moho, at {self.moho:g} "
                f"km, and {_DEEPEST:g} km."
            )

    @property
    def critical_angle(self) -> float:
        """At the Moho, in radians."""
        return float(np.arcsin(self.lower / self.pn))

    @property
    def rms_velocity(self) -> float:
        """Down to the reflector (eq. E.51)."""
        heights = np.array([self.moho, self.reflector - self.moho])
        means = np.array([(self.upper + self.lower) / 2, self.pn + self.gradient * heights[1] / 2])
        return float(np.sqrt(heights @ means / (heights @ (1 / means))))

    def quick_times(self, offset: ArrayLike) -> dict[str, np.ndarray]:
        """Times of straight rays at average velocities (Oeberseder 2009, eqs. E.47-E.50).

        Parameters
        ----------
        offset
            In km from the shot.

        Returns
        -------
        dict
            The times in s, by phase.

        Examples
        --------
        >>> float(compute.wideangle.LayerCake().quick_times(127)["Pg"])
        20.0
        """
        x = np.abs(np.asarray(offset, dtype=float))
        crust = (self.upper + self.lower) / 2
        angle = np.arcsin(crust / self.pn)  # Of the uniform crust, or Pn would not touch PmP.
        head = x / self.pn + 2 * self.moho * np.cos(angle) / crust
        return {
            "Pg": x / crust,
            "PmP": np.hypot(x, 2 * self.moho) / crust,
            "Pn": np.where(x >= 2 * self.moho * np.tan(angle), head, np.nan),
            "PIP": np.hypot(x, 2 * self.reflector) / self.rms_velocity,
        }

    def exact_times(self, offset: ArrayLike, *, spherical: bool = True) -> dict[str, np.ndarray]:
        """Times of curved rays.

        Parameters
        ----------
        offset
            In km from the shot.
        spherical
            Whether the layers are shells.

        Returns
        -------
        dict
            The times in s, by phase, with NaN where one does not arrive.

        Examples
        --------
        >>> float(compute.wideangle.LayerCake().exact_times(100)["PmP"].round())
        18.0
        """
        at, order = np.unique(np.abs(np.asarray(offset, dtype=float)), return_inverse=True)
        crust = _pieces(0, self.moho, self.upper, (self.lower - self.upper) / self.moho, spherical)
        lid, mantle = (
            _pieces(self.moho, bottom, self.pn, self.gradient, spherical)
            for bottom in (self.reflector, _DEEPEST)
        )
        found = {
            "Pg": _turning(at, crust[:, :0], crust),
            "PmP": _reflected(at, crust),
            "Pn": _turning(at, crust, mantle),
            "PIP": _reflected(at, np.hstack([crust, lid])),
            "multiple": _reflected(at, np.hstack([crust, lid, lid])),
        }
        return {
            phase: np.where(np.isfinite(times), times, np.nan)[order].reshape(np.shape(offset))
            for phase, times in found.items()
        }


def _pieces(top: float, bottom: float, velocity: float, gradient: float, spherical: bool) -> np.ndarray:
    """The height and the top and bottom velocity of linear pieces, as (3, n)."""
    depth = np.linspace(top, bottom, int((bottom - top) / 4) + 2)
    speed = velocity + gradient * (depth - top)
    if spherical:
        depth, speed = flatten(depth), speed / (1 - depth / EARTH_RADIUS)
    return np.array([np.diff(depth), speed[:-1], speed[1:]])


def _there_and_back(slowness: np.ndarray, pieces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    offset, time = 2 * passages(slowness, pieces.T)
    return offset, time


def _reflected(at: np.ndarray, pieces: np.ndarray) -> np.ndarray:
    slowness = np.sin(np.linspace(1e-5, np.pi / 2 - 1e-4, _RAYS)) / pieces[1:].max()
    return earliest(np.maximum(at, 0.01), *_there_and_back(slowness, pieces), slowness)[0]


def _turning(at: np.ndarray, above: np.ndarray, within: np.ndarray) -> np.ndarray:
    """The wave that dives in a layer, or runs along its top if it has no gradient."""
    first = within[1, 0]
    last = within[2, -1]
    if last - first < 1e-9:
        (offset,), (time,) = _there_and_back(np.array([1 / first]), above)
        return np.where(at >= offset, time + (at - offset) / first, np.inf)
    slowness = 1 / (first + (last - first) * np.linspace(0, 1, _RAYS) ** 2)
    return earliest(np.maximum(at, 1e-3), *_there_and_back(slowness, np.hstack([above, within])), slowness)[0]
