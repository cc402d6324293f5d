"""The sets of unknowns at a node (Colavitti 2020, Table 6.1), and how they make its column."""

import copy
from typing import NamedTuple

import numpy as np

from compute.converted.tomography import crust as at
from compute.converted.tomography.crust import CRYSTALLINE_VP, CRYSTALLINE_VS, THINNEST, VP, VS
from compute.converted.tomography.settings import TomographySettings
from compute.earth.completion import brocher_vp

__all__: list[str] = []


class Unknown(NamedTuple):
    """`bounds` names a setting. `roughness` is how much corrections differ between nodes 25 km apart."""

    title: str
    unit: str
    bounds: str
    roughness: float
    quantity: int | None = None  # where the unknown is itself one of a column's values


_PLACES = {
    "below_surface": ("below the surface", at.BELOW_BASEMENT),
    "above_conrad": ("above the Conrad", at.ABOVE_CONRAD),
    "below_conrad": ("below the Conrad", at.BELOW_CONRAD),
    "above_moho": ("above the Moho", at.ABOVE_MOHO),
}
_VP = {f"vp_{name}": Unknown(f"Vp {text}", "km/s", "vp", 0.15, VP + i) for name, (text, i) in _PLACES.items()}
_VS = {f"vs_{name}": Unknown(f"Vs {text}", "km/s", "vs", 0.1, VS + i) for name, (text, i) in _PLACES.items()}
UNKNOWNS = {
    "moho": Unknown("Moho depth", "km", "moho", 2.5, at.MOHO),
    "conrad": Unknown("Conrad depth", "km", "conrad", 2.5, at.CONRAD),
    "vpvs": Unknown("Crustal Vp/Vs", "", "vpvs", 0.025),
    "upper_vpvs": Unknown("Upper-crustal Vp/Vs", "", "vpvs", 0.03),
    "lower_vpvs": Unknown("Lower-crustal Vp/Vs", "", "lower_vpvs", 0.03),
    "vp_jump": Unknown("Vp jump at the Conrad", "km/s", "vp_jump", 0.15),
    **_VP,
    **_VS,
    "sediment_thickness": Unknown("Sediment thickness", "km", "sediment_thickness", 1.0, at.SEDIMENT),
    "sediment_vs": Unknown("Sediment Vs", "km/s", "sediment_vs", 0.3, VS + at.IN_SEDIMENT),
}
_SETS = {
    3: ("moho", "conrad", "vpvs"),
    4: ("moho", "conrad", "vpvs", "vp_jump"),
    5: ("moho", "conrad", "upper_vpvs", "lower_vpvs", "vp_jump"),
    6: ("moho", "conrad", *_VS),
    9: ("conrad", *_VP, *_VS),
    10: ("moho", "conrad", *_VP, *_VS),
}
_FREE_VPVS = (1.45, 2.2)  # what a Vp and a Vs that vary on their own may make together
_NEAR_BOUND = 0.005  # of the range


def crustal_vpvs(columns: np.ndarray, part: slice = slice(4)) -> np.ndarray:
    """The ratio of the vertical times below the sediments, through a `part` of the two layers' four ends."""
    upper = columns[..., at.CONRAD] - columns[..., at.GROUND] - columns[..., at.SEDIMENT]
    lower = columns[..., at.MOHO] - columns[..., at.CONRAD]
    height = np.stack([upper, upper, lower, lower], axis=-1)
    p_time, s_time = (
        (height / columns[..., wave])[..., part].sum(axis=-1) for wave in (CRYSTALLINE_VP, CRYSTALLINE_VS)
    )
    return s_time / p_time


class Unknowns:
    """Points are (..., unknown) and columns (..., QUANTITIES); both broadcast."""

    def __init__(self, settings: TomographySettings) -> None:
        sediments = ("sediment_thickness", "sediment_vs") if settings.sediments else ()
        self.names = (*_SETS[settings.parameters], *sediments)
        rows = [UNKNOWNS[name] for name in self.names]
        self.lower, self.upper = np.array([getattr(settings, row.bounds) for row in rows]).T
        changes = {"moho": settings.moho_change, "conrad": settings.conrad_change}
        self.change = np.array([changes.get(name, np.inf) for name in self.names])
        self.roughness = (
            np.array([row.roughness for row in rows]) * (settings.spacing / 25) ** 0.5 / settings.smoothing
        )
        self._direct = [index for index, row in enumerate(rows) if row.quantity is not None]
        self._quantities = [row.quantity for row in rows if row.quantity is not None]
        by_layer = ("upper_vpvs", "upper_vpvs", "lower_vpvs", "lower_vpvs")
        ratios = {3: ("vpvs",) * 4, 4: ("vpvs",) * 4, 5: by_layer}.get(settings.parameters, ())
        self._ratios = [self.names.index(name) for name in ratios]

    def __len__(self) -> int:
        return len(self.names)

    @property
    def spread(self) -> np.ndarray:
        """The prior's standard deviation: that of a value anywhere within its bounds."""
        return np.maximum(self.upper - self.lower, 1e-6) / np.sqrt(12)

    def only(self, *names: str) -> "Unknowns":
        """With all others held where they are."""
        held = copy.copy(self)
        held.change = np.where(np.isin(self.names, names), self.change, 0)
        return held

    def bounds(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The absolute bounds, narrowed to the change that one round allows."""
        return np.maximum(self.lower, points - self.change), np.minimum(self.upper, points + self.change)

    def at_bound(self, points: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
        """-1 at the lower bound and 1 at the upper. Fixed values and absent sediments are at neither."""
        near = _NEAR_BOUND * (upper - lower)
        side = (points >= upper - near).astype(np.int8) - (points <= lower + near)
        return np.where((side < 0) & (lower == 0) & (np.array(self.names) == "sediment_thickness"), 0, side)

    def read(self, columns: np.ndarray) -> np.ndarray:
        """The unknowns that come closest to these columns."""
        derived = {
            "vpvs": crustal_vpvs(columns),
            "upper_vpvs": crustal_vpvs(columns, slice(2)),
            "lower_vpvs": crustal_vpvs(columns, slice(2, 4)),
        }
        derived["vp_jump"] = columns[..., VP + at.BELOW_CONRAD] - columns[..., VP + at.ABOVE_CONRAD]
        values = [derived[n] if n in derived else columns[..., UNKNOWNS[n].quantity] for n in self.names]
        return np.stack(values, axis=-1)

    def apply(self, points: np.ndarray, start: np.ndarray) -> np.ndarray:
        """The columns that `points` make of the `start`, with their interfaces kept in order."""
        columns = np.empty((*points.shape[:-1], at.QUANTITIES))
        columns[:] = start
        columns[..., self._quantities] = points[..., self._direct]
        vp = columns[..., CRYSTALLINE_VP]
        vs = columns[..., CRYSTALLINE_VS]
        if self._ratios:
            # The jump opens about the start's velocity at the Conrad (section 6.2.1.2).
            middle = (vp[..., 1] + vp[..., 2]) / 2
            half = points[..., self.names.index("vp_jump")] / 2 if "vp_jump" in self.names else 0
            vp[..., 1] = middle - half
            vp[..., 2] = middle + half
            vs[:] = vp / points[..., self._ratios]
        else:
            vs[:] = np.clip(vs, vp / _FREE_VPVS[1], vp / _FREE_VPVS[0])
        columns[..., at.CONRAD] = np.minimum(columns[..., at.CONRAD], columns[..., at.MOHO] - THINNEST)
        if "sediment_vs" in self.names:
            columns[..., VP + at.IN_SEDIMENT] = brocher_vp(columns[..., VS + at.IN_SEDIMENT])
            room = np.maximum(columns[..., at.CONRAD] - columns[..., at.GROUND] - THINNEST, 0)
            columns[..., at.SEDIMENT] = np.minimum(columns[..., at.SEDIMENT], room)
        return columns

    def realised(self, points: np.ndarray, start: np.ndarray) -> np.ndarray:
        """The points as `apply` had to take them."""
        points = points.copy()
        points[..., self._direct] = self.apply(points, start)[..., self._quantities]
        return points
