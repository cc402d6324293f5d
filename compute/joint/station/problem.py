"""What the compiled chains work on: the prior's bounds, one station's data, and a chain's state."""

from typing import NamedTuple

import numpy as np

__all__: list[str] = []

MOST_LAYERS = 40
MOST_COMPONENTS = 256  # of a stack
MOST_CURVES = 4
MOST_PERIODS = 25  # of a curve
DEEP_VS = 2.8  # km/s: the slowest rock from DEEP_FROM down
DEEP_FROM = 10.0  # km
# km/s: the half-space's usual Vs, and its spread. Traces fix only times and contrasts, so this sets their
# scale.
MANTLE_VS = (4.45, 0.15)
MANTLE_CHANCE = 0.9  # Otherwise it is any slower rock. Were a mantle certain, any data would show a Moho.
SOFT_VPVS = (1.6, 3.0)  # of sediments
# 1/s: real multiples fade, by attenuation and rough interfaces. If they could not, the velocities would bend
# to it.
MOST_FADING = 0.04

# A chain's `noise` holds shares of these ranges, on which the prior is uniform. Each curve has two more.
RF_LEVEL, RF_REDNESS, RF_WHITE, RF_SHARED, CURVE_BIAS, FIRST_CURVE = range(6)
RF_LEVELS = (0.005, 0.3)  # of the mean trace. Flat isotropic layers never do better than the first.
MOST_SHARED = 0.95  # of the noise's power, alike in all stacks
GAIN_ERROR = 0.1  # of all stacks' size, which the deconvolution or a turned sensor changes
ODD_GAIN_ERROR = 0.5  # if the pulse was scaled by another convention than is assumed
ODD_GAIN_CHANCE = 0.05
CURVE_LEVEL_SPAN = 30.0  # from a curve's least noise to its greatest
# All curves may be too fast or slow alike, by this share at most: they average over a wide region, at long
# periods.
MOST_BIAS = 0.02

# The column alone, which is what a chain records. Thickness is in km, and slowness that of S waves.
_COLUMN = [
    ("count", np.int64),
    ("thickness", np.float64, MOST_LAYERS),
    ("slowness", np.float64, MOST_LAYERS),
    ("vpvs", np.float64),
    ("soft_vpvs", np.float64),
    ("fading", np.float64),
    ("noise", np.float64, FIRST_CURVE + 2 * MOST_CURVES),
    ("log_prior", np.float64),
    ("rf_fit", np.float64),
    ("curve_fit", np.float64),
]
SAMPLE = np.dtype(_COLUMN, align=True)
SAMPLE_FIELDS = tuple(str(field[0]) for field in _COLUMN)
# With what follows from it, so that a change of the noise needs no solver, and the next roots are near.
CHAIN = np.dtype(
    [
        *_COLUMN,
        ("rf_mean", np.float64, MOST_COMPONENTS),
        ("rf_variance", np.float64, MOST_COMPONENTS),
        ("rf_covariance", np.float64, MOST_COMPONENTS),
        ("rf_weights", np.float64, MOST_COMPONENTS),
        ("rf_norm", np.float64),
        ("velocity", np.float64, MOST_CURVES * MOST_PERIODS),
        ("roots", np.float64, (MOST_CURVES * MOST_PERIODS, 2)),
    ],
    align=True,
)


def rf_noise(samples: np.ndarray) -> np.ndarray:
    return RF_LEVELS[0] * (RF_LEVELS[1] / RF_LEVELS[0]) ** samples["noise"][..., RF_LEVEL]


class Bounds(NamedTuple):
    fewest: int
    most: int
    depth: float
    slowest: float
    fastest: float
    least_vpvs: float
    most_vpvs: float


class Traces(NamedTuple):
    """Stacks as their cosine components, in which stationary noise is all but independent.

    `observed` is (stacks, components), and `shares` are the stacks' shares of the traces. `operator` turns a
    spectrum's real and imaginary parts, at the frequencies k `step` - i `damping`, into components. `omega`
    is each component's frequency, and `band` the Gaussian's power there.
    """

    slowness: np.ndarray
    shares: np.ndarray
    observed: np.ndarray
    mean: np.ndarray
    variance: np.ndarray
    operator: np.ndarray
    step: float
    damping: float
    omega: np.ndarray
    band: np.ndarray


class Curves(NamedTuple):
    """A value for each period, curve after curve. `error` is the least that the chains will assume."""

    curve: np.ndarray
    omega: np.ndarray
    is_love: np.ndarray
    is_group: np.ndarray
    observed: np.ndarray
    error: np.ndarray
