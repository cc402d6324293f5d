"""A synthetic survey like the thesis's: an orogen with a crustal root, and a step where two plates meet."""

import numpy as np
import xarray as xr
from scipy.interpolate import make_interp_spline
from scipy.ndimage import gaussian_filter1d

from compute.contracts import Observations
from compute.converted import traces as rf
from compute.converted.tomography import crust as at
from compute.converted.tomography.bundles import Sampler, typical_arrivals
from compute.converted.tomography.crust import Crust
from compute.converted.tomography.forward import Forward
from compute.converted.tomography.mesh import NodeMesh
from compute.converted.tomography.rays import Fate, shoot_rays
from compute.converted.tomography.solution import Status
from compute.earth import Model

__all__: list[str] = []

# The truth has its own, finer mesh, so the inversion cannot represent it exactly.
_MESH = NodeMesh((8.5, 46.75), 10.0, (53, 67))
_PLATES = ("North", "South")
_GAUSS = 2.5
_DT = 0.1
_LEAD = 5.0
_SAMPLES = 401
_Z_90 = 1.645
# Back-azimuth and slowness of the source regions, each as mean and spread, and their shares of the
# traces, which follow the sectors of the thesis's Table 5.2.
_SOURCES = np.array(
    [
        (38, 7, 0.046, 0.003, 0.20),
        (12, 5, 0.051, 0.002, 0.06),
        (76, 7, 0.068, 0.005, 0.18),
        (92, 9, 0.044, 0.003, 0.19),
        (140, 10, 0.062, 0.006, 0.035),
        (215, 10, 0.064, 0.006, 0.06),
        (268, 11, 0.046, 0.004, 0.235),
        (330, 10, 0.049, 0.004, 0.04),
    ]
)


def _north_of_suture(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return y + 45 - 0.12 * x + 0.0006 * x**2


def true_unknowns(x: np.ndarray, y: np.ndarray, south: np.ndarray) -> dict[str, np.ndarray]:
    """The known crust at (x, y) km on either plate."""
    across = _north_of_suture(x, y)
    root = np.exp(-((across / 95) ** 2)) * (1 - 0.2 * np.sin(x / 110) ** 2)
    moho = np.where(south, 31 + 9 * root, 28 + 24 * root)
    return {
        "moho": moho,
        "conrad": 0.55 * moho + 1.5 * np.sin(x / 70),
        "vpvs": 1.72 + 0.06 * root + 0.03 * south + 0.02 * np.sin(x / 60) * np.cos(y / 80),
        "vp_jump": 0.5 + 0.1 * np.cos(x / 90),
    }


def _crust(wrong: bool) -> Crust:
    x, y = (np.tile(axis.ravel(), 2) for axis in np.meshgrid(*_MESH.axes))
    south = np.arange(len(x)) >= _MESH.size
    known = true_unknowns(x, y, south)
    if wrong:
        known["moho"] = 35 + 0.45 * (known["moho"] - 30) + 2 * np.cos(x / 80)
        known |= {
            "conrad": known["moho"] - 12,
            "vpvs": np.full(len(x), 1.73),
            "vp_jump": np.full(len(x), 0.7),
        }
    values = np.zeros((len(x), at.QUANTITIES))
    values[:, at.GROUND] = -0.3 - 1.7 * np.exp(-(((_north_of_suture(x, y) - 15) / 70) ** 2))
    values[:, at.CONRAD] = known["conrad"]
    values[:, at.MOHO] = known["moho"]
    vp = np.array([3.6, 5.8, 6.3, 6.3, 6.8, 8.04]) + known["vp_jump"][:, None] * [0, 0, -0.5, 0.5, 0, 0]
    values[:, at.VP : at.VS] = vp
    values[:, at.VS :] = vp / known["vpvs"][:, None]
    values[:, at.VS + at.IN_MANTLE] = 4.47
    territory = (_north_of_suture(*np.meshgrid(*_MESH.finer().axes)) < 0).astype(np.int8)
    return Crust(_MESH, values, _PLATES, territory)


def true_crust() -> Crust:
    return _crust(wrong=False)


def true_model() -> Model:
    return true_crust().to_model(title="Synthetic orogen: the truth", synthetic=1)


def start_model() -> Model:
    return _crust(wrong=True).to_model(title="Synthetic orogen: the start", synthetic=1)


def _clean_traces(
    crust: Crust, path: np.ndarray, plate: np.ndarray, slowness: np.ndarray, away: np.ndarray
) -> np.ndarray:
    """Each from the column and the dips along its own ray, with more phases than the inversion's."""
    columns = Sampler.along(crust, path, plate, dips=True).columns(crust.values)
    arrivals = typical_arrivals(slowness, away, path[:, :1, :2] - path[:, 1:, :2], np.arange(len(path)))
    forward = Forward(_GAUSS, (-_LEAD, _SAMPLES * _DT - _LEAD + 1), order=2)
    coarse = forward.fit(columns, arrivals, np.zeros((len(path), len(forward.time))))
    return make_interp_spline(forward.time, coarse, k=7, axis=1)(_DT * np.arange(_SAMPLES) - _LEAD)


def survey(
    crust: Crust,
    layout: tuple[int, int] = (10, 15),
    extent: tuple[float, float] = (300.0, 480.0),
    count: int = 19_600,
    noise: float = 0.04,
    seed: int = 0,
) -> Observations:
    """Noisy traces at a jittered `layout` of stations."""
    rng = np.random.default_rng(seed)
    y, x = (
        (index.ravel() + 0.5 + rng.uniform(-0.35, 0.35, index.size)) * size / cells - size / 2
        for index, size, cells in zip(np.indices(layout), extent, layout, strict=True)
    )
    lon, lat = crust.mesh.locate(x, y)
    years = rng.lognormal(0, 0.4, len(x))
    station = np.sort(rng.choice(len(x), count, p=years / years.sum()))
    source = _SOURCES[rng.choice(len(_SOURCES), count, p=_SOURCES[:, 4])].T
    slowness = rng.normal(source[2], source[3]).clip(0.04, 0.08)
    columns = {
        "station": np.array([f"SY.S{number + 1:03}" for number in range(len(x))], object)[station],
        "event": np.array([f"synthetic-{number + 1}" for number in range(count)], object),
        "longitude": lon[station],
        "latitude": lat[station],
        "elevation": -crust.sample(at.GROUND, np.column_stack([x, y]))[station],
        "back_azimuth": rng.normal(source[0], source[1]) % 360,
        "slowness": slowness,
        "distance": np.interp(slowness, [0.04, 0.0552, 0.0745, 0.08], [97, 70, 40, 28]),
        "gauss": np.full(count, _GAUSS),
    }
    rays = shoot_rays(crust, xr.Dataset({name: ("trace", values) for name, values in columns.items()}))
    radial = np.empty((count, _SAMPLES), np.float32)
    away = -crust.mesh.heading(lon[station], lat[station], columns["back_azimuth"])
    path = np.nan_to_num(rays.path)
    for first in range(0, count, 2000):
        rows = slice(first, first + 2000)
        clean = _clean_traces(crust, path[rows], rays.plate[rows], slowness[rows], away[rows])
        hiss = gaussian_filter1d(rng.normal(size=clean.shape), 1 / (np.sqrt(2) * _GAUSS * _DT), mode="wrap")
        radial[rows] = clean + noise * hiss / hiss.std()
    reached = rays.fate != Fate.LOST
    time = _DT * np.arange(_SAMPLES) - _LEAD
    observations = rf.from_arrays(
        time, radial[reached], **{name: values[reached] for name, values in columns.items()}
    )
    return observations.with_attrs(title="Synthetic receiver functions", synthetic=1)


def recovery(dataset: xr.Dataset) -> dict[str, float]:
    """At the resolved nodes: each unknown's RMS error, and how often its 90 % interval holds the truth."""
    nodes = dataset.isel(node=dataset.node_status.values == Status.RESOLVED)
    x, y = _MESH.project(nodes.node_longitude.values, nodes.node_latitude.values)
    truth = true_unknowns(x, y, nodes.node_plate.values == _PLATES[1])
    figures = {}
    for name, known in truth.items():
        found = nodes.sel(unknown=name)
        error = found.node_value.values - known
        figures[f"{name}_start_rms"] = round(
            float(np.sqrt(np.mean((found.node_start.values - known) ** 2))), 4
        )
        figures[f"{name}_rms"] = round(float(np.sqrt(np.mean(error**2))), 4)
        figures[f"{name}_within_90_percent_interval"] = round(
            100 * float(np.mean(np.abs(error) <= _Z_90 * found.node_error.values)), 1
        )
    return figures
