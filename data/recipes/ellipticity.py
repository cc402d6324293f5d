"""Ellipticity coefficients in ak135, from TauP's rays.

A level surface of mean radius r lies at r (1 - 2/3 ε(r) P₂(cos colatitude)). Stretching a ray of the sphere
in the same way changes the length of each of its steps, and to first order that is the whole correction.
"""

import numpy as np
import xarray as xr
from obspy.taup import TauPyModel
from obspy.taup.seismic_phase import SeismicPhase
from scipy.integrate import cumulative_trapezoid

from compute.earth.geodesy import EARTH_RADIUS
from compute.traveltime.ellipticity import legendre
from data.sources import Sources, write

PHASES = """
P pP sP PP PPP SP PcP ScP PKiKP PKIKP pPKIKP sPKIKP PKP pPKP SKP S sS pS SS PS ScS PcS SKS sSKS SKKS
""".split()  # noqa: SIM905
DEPTHS = (0.0, 100, 300, 500, 700, 800)
DISTANCES = np.concatenate([np.arange(0.0, 30, 2), np.arange(30.0, 181, 3)])
_SPIN = 7.292115e-5  # rad/s
_GM = 398600.4418  # km³/s²
_RADII = np.linspace(1, EARTH_RADIUS, 4000)

Figure = tuple[np.ndarray, np.ndarray]


def _figure(taup: TauPyModel) -> Figure:
    """ε and d ln ε / d ln r at the radii, by Radau's solution of Clairaut's equation."""
    density = taup.model.s_mod.v_mod.evaluate_below(EARTH_RADIUS - _RADII, "r")
    mass, inertia = (
        density[0] * _RADII[0] ** (power + 1) / (power + 1)
        + cumulative_trapezoid(density * _RADII**power, _RADII, initial=0)
        for power in (2, 4)
    )
    slope = 6.25 * (1 - inertia / (mass * _RADII**2)) ** 2 - 1
    slope[_RADII < 100] = 0  # The centre is uniform, and the quadrature poor there.
    growth = np.exp(cumulative_trapezoid(slope / _RADII, _RADII, initial=0))
    at_surface = 2.5 * _SPIN**2 * EARTH_RADIUS**3 / _GM / (slope[-1] + 2)
    return at_surface * growth / growth[-1], slope


def _of_ray(path: np.ndarray, figure: Figure) -> np.ndarray:
    radius = EARTH_RADIUS - (path["depth"][1:] + path["depth"][:-1]) / 2
    angle = (path["dist"][1:] + path["dist"][:-1]) / 2
    up = -np.diff(path["depth"])
    across = radius * np.diff(path["dist"])
    square = np.maximum(up**2 + across**2, 1e-12)
    flattening, slope = (np.interp(radius, _RADII, values) for values in figure)
    turning = (legendre(angle + 1e-5) - legendre(angle - 1e-5)) / 2e-5
    stretch = (1 + slope * up**2 / square) * legendre(angle).T + up * across / square * turning.T
    return -2 / 3 * (flattening * stretch) @ np.diff(path["time"])


def _at_depth(taup: TauPyModel, phase: str, depth: float, figure: Figure) -> dict[float, np.ndarray]:
    """Of the first arrival at each distance that has one."""
    names = [phase, phase.lower(), f"{phase}diff"] if phase in ("P", "S") else [phase]
    model = taup.model.depth_correct(depth or 1.0)  # A depth phase needs a depth.
    branches = [SeismicPhase(name, model) for name in names]
    found = {}
    for distance in DISTANCES:
        arrivals = [(each, branch) for branch in branches for each in branch.calc_time(distance, 0.1)]
        arrivals = [pair for pair in arrivals if pair[0].purist_distance < 180.001]
        if arrivals:
            first, branch = min(arrivals, key=lambda pair: pair[0].time)
            found[distance] = _of_ray(branch.calc_path_from_arrival(first).path, figure)
    return found


def _of_phase(taup: TauPyModel, phase: str, figure: Figure) -> list[np.ndarray]:
    """Past the distances and depths at which the phase exists, the last value holds."""
    rows = []
    for depth in DEPTHS:
        if found := _at_depth(taup, phase, depth, figure):
            row = [np.interp(DISTANCES, list(found), each) for each in np.transpose(list(found.values()))]
        rows.append(np.transpose(row))
    return rows


def build(_: Sources) -> None:
    taup = TauPyModel("ak135")
    figure = _figure(taup)
    table = [_of_phase(taup, phase, figure) for phase in PHASES]
    variable = ("phase", "depth", "distance", "order"), np.round(table, 3).astype(np.float32), {"units": "s"}
    write(
        "ellipticity",
        xr.Dataset(
            {"coefficient": variable}, {"phase": PHASES, "depth": list(DEPTHS), "distance": DISTANCES}
        ),
    )
