"""Whether a station's traces belie flat layers, and what is left of the result if they do."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from compute.converted.harmonics import SPARE_TRACES, design_matrix

__all__: list[str] = []

SPAN = (-2.0, 26.0)  # s: a dip moves the multiples far more than Ps

_BLUR = 0.5  # s: enough that the multiples' moveout is a smooth function of slowness
_MOST_DEGREE = 4  # of that function
_TRACES_PER_DEGREE = 6
_FLIPS = 499
_LEVEL = 0.01
_LEAST_CHANGE = 0.08  # of the mean trace's RMS: a Moho that dips 3° makes this, and biases H-κ by 0.2 km
_MISLEADING_CHANGE = 0.2  # from here on, at about 10°, the multiples are not trusted at all
UNSEEN_CHANGE = 0.15  # what the errors allow for where the events cannot show a dip
_NARROWEST_ARC = 135.0  # degrees of back-azimuth
_MOST_EVENTS = 0.85  # A few strays from the other side show no dip.
# Of continental crust, for where the multiples cannot be trusted to give it
_USUAL_VPVS = 1.75
_VPVS_SPREAD = 0.08


def change_with_back_azimuth(
    rows: np.ndarray, time: np.ndarray, slowness: np.ndarray, back_azimuth: np.ndarray, usual: np.ndarray
) -> float:
    """The RMS change of the rows over that of the `usual` trace; 0 if it is slight, or noise could make it.

    The rows are traces or residuals. Whatever follows the slowness is taken out first.
    """
    inside = (time >= SPAN[0]) & (time <= SPAN[1])
    known = np.isfinite(back_azimuth)
    design = design_matrix(back_azimuth[known])
    if inside.sum() < 2 or len(design) <= design.shape[1] + SPARE_TRACES:
        return 0.0
    blurred = gaussian_filter1d(np.vstack([rows[known], usual])[:, inside], _BLUR / (time[1] - time[0]))
    *_, usual = blurred
    rows = blurred[:-1]
    scatter = np.mean((rows - rows.mean(axis=0)) ** 2, axis=1, keepdims=True)
    weights = (scatter + np.median(scatter) / 4 + 1e-12) ** -0.5  # Noisy traces count for less.

    degree = np.clip(len(rows) // _TRACES_PER_DEGREE, 1, _MOST_DEGREE)
    centred = (slowness[known] - slowness[known].mean()) / (np.ptp(slowness[known]) + 1e-3)
    by_slowness = _orthonormal(weights * np.vander(centred, degree + 1))
    left = _without(by_slowness, weights * rows)
    waves = _orthonormal(_without(by_slowness, weights * design[:, 1:]))

    power = ((waves.T @ left) ** 2).sum()
    signs = np.random.default_rng(0).choice([-1, 1], (_FLIPS, len(rows)))
    by_chance = np.array([((waves.T * flip @ left) ** 2).sum() for flip in signs])
    is_real = (1 + (by_chance >= power).sum()) / (1 + _FLIPS) <= _LEVEL
    size = np.sqrt(max(power - by_chance.mean(), 0) / ((weights**2).sum() * (usual**2).sum() + 1e-30))
    return float(size) if is_real and size > _LEAST_CHANGE else 0.0


def one_sided_arc(back_azimuth: np.ndarray) -> float:
    """The degrees that hold most events, if they are so few that a dip moves those traces alike; else 0.

    One value throughout is a placeholder, and says nothing of the events.
    """
    around = np.sort(back_azimuth[np.isfinite(back_azimuth)] % 360)
    if len(np.unique(around)) < 2:
        return 0.0
    most = int(np.ceil(_MOST_EVENTS * len(around)))
    ends = np.append(around, around + 360)[most - 1 :][: len(around)]
    arc = max(float((ends - around).min()), 1.0)
    return arc if arc < _NARROWEST_ARC else 0.0


def one_sided_warning(arc: float) -> str:
    return (
        f"Most events lie within {arc:.0f}° of back-azimuth, so a dipping Moho would pass for a shallower "
        "flat one: the errors allow for that."
    )


def _orthonormal(columns: np.ndarray) -> np.ndarray:
    vectors, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return vectors[:, sizes > 1e-6 * max(sizes[0], 1)]


def _without(basis: np.ndarray, columns: np.ndarray) -> np.ndarray:
    return columns - basis @ (basis.T @ columns)


def errors_from_dip(thickness: float, vpvs: float, change: float) -> tuple[float, float]:
    """How far thickness and Vp/Vs may be off, for this `change_with_back_azimuth`.

    The bias grows as its square. At worst only the delay of Ps holds, which goes as H (κ - 1).
    """
    vpvs_error = float(np.hypot(vpvs - _USUAL_VPVS, _VPVS_SPREAD)) * min(change / _MISLEADING_CHANGE, 1) ** 2
    return thickness * vpvs_error / (_USUAL_VPVS - 1), vpvs_error
