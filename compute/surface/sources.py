"""Point sources."""

from dataclasses import dataclass
from typing import Any

import numpy as np

__all__: list[str] = []

KIND = "moment-tensors"
COMPONENTS = ("mrr", "mtt", "mpp", "mrt", "mrp", "mtp")


@dataclass(frozen=True)
class Source:
    """A centroid, with ``depth`` in km. ``tensor`` is Mrr, Mtt, Mpp, Mrt, Mrp and Mtp in N m.

    The moment rate is a triangle about ``time``, which is in seconds since 1970.
    """

    longitude: float
    latitude: float
    depth: float
    tensor: tuple[float, ...]
    half_duration: float = 0.0
    time: float = 0.0
    name: str = ""

    @classmethod
    def of_fault(
        cls,
        longitude: float,
        latitude: float,
        depth: float,
        strike: float,
        dip: float,
        rake: float,
        magnitude: float,
        **rest: Any,
    ) -> "Source":
        """A double couple.

        Parameters
        ----------
        longitude, latitude, depth
            Of the centroid, in degrees and km.
        strike, dip, rake
            In degrees, as in Aki and Richards (2002).
        magnitude
            The moment magnitude.
        **rest
            Any of `half_duration` (s), `time` and `name`.

        Returns
        -------
        Source
            With the half duration that is usual for its size.

        Examples
        --------
        >>> source = compute.surface.Source.of_fault(26.3, 45.5, 137, 240, 70, 95, magnitude=7.1)
        >>> round(source.magnitude, 1)
        7.1
        """
        phi, delta, lam = np.radians([strike, dip, rake])
        normal = np.array([np.cos(delta), np.sin(delta) * np.sin(phi), np.sin(delta) * np.cos(phi)])
        level = np.array([0, -np.cos(phi), np.sin(phi)])
        slip = np.cos(lam) * level + np.sin(lam) * np.cross(normal, level)
        moment = 10 ** (1.5 * magnitude + 9.1)
        full = moment * (np.outer(normal, slip) + np.outer(slip, normal))
        tensor = tuple(full[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]].tolist())
        return cls(
            longitude, latitude, depth, tensor, **{"half_duration": usual_half_duration(moment), **rest}
        )

    @property
    def place(self) -> tuple[float, float]:
        return self.longitude, self.latitude

    @property
    def moment(self) -> float:
        return float(np.sqrt(np.square(self.tensor) @ [0.5, 0.5, 0.5, 1, 1, 1]))

    @property
    def magnitude(self) -> float:
        return float(np.log10(self.moment) - 9.1) / 1.5

    def row(self) -> dict[str, Any]:
        """The source as the variables of observations.

        Returns
        -------
        dict
            Its name, place, tensor and times.

        Examples
        --------
        >>> source = compute.surface.Source.of_fault(26.3, 45.5, 137, 240, 70, 95, magnitude=7.1)
        >>> source.row()["event_depth"]
        137.0
        """
        place = {f"event_{name}": float(getattr(self, name)) for name in ("longitude", "latitude", "depth")}
        times = {"half_duration": float(self.half_duration), "origin": float(self.time)}
        return {"event": self.name, **place, **dict(zip(COMPONENTS, self.tensor, strict=True)), **times}

    @classmethod
    def of_row(cls, row: Any) -> "Source":
        """The reverse of `row`.

        Parameters
        ----------
        row
            A mapping with those variables.

        Returns
        -------
        Source
            The same source.

        Examples
        --------
        >>> source = compute.surface.Source.of_fault(26.3, 45.5, 137, 240, 70, 95, magnitude=7.1)
        >>> compute.surface.Source.of_row(source.row()) == source
        True
        """
        place = (float(row[f"event_{name}"]) for name in ("longitude", "latitude", "depth"))
        longitude, latitude, depth = place
        tensor = tuple(float(row[name]) for name in COMPONENTS)
        return cls(
            longitude,
            latitude,
            depth,
            tensor,
            float(row["half_duration"]),
            float(row["origin"]),
            str(row["event"]),
        )


def usual_half_duration(moment: float) -> float:
    """In s, for N m: the scaling of the Global CMT project (Ekström et al. 2012)."""
    return float(1.05e-8 * np.cbrt(moment * 1e7))
