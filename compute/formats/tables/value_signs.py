"""What the values of a column without a name could be. None of these signs is proof."""

import re

import numpy as np

from compute.formats.tables.column_roles import CENTRAL_EUROPE

__all__: list[str] = []

_SAMPLE_ROWS = 20_000
_MOST_DECIMALS = 5
_CHANNEL = re.compile(r"[BHESLDCVM][HNPLG][ZNE123*?]")


def sample(values: np.ndarray) -> np.ndarray:
    """Some of the values that are not missing; NaN if all are."""
    some = values[:: 1 + len(values) // _SAMPLE_ROWS]
    some = some[np.isfinite(some) & ~np.isin(np.abs(some), (999, 9999, 99999, 999999))]
    return some if some.size else np.array([np.nan])


def lie_within(values: np.ndarray, low: float, high: float) -> bool:
    some = sample(values)
    return bool(low <= some.min() and some.max() <= high)


def are_whole(values: np.ndarray) -> bool:
    return bool((sample(values) % 1 == 0).all())


def decimals(values: np.ndarray) -> int:
    some = sample(values)
    fitting = (count for count in range(_MOST_DECIMALS) if np.allclose(some, some.round(count), 0, 1e-9))
    return next(fitting, _MOST_DECIMALS)


def are_sorted(values: np.ndarray) -> bool:
    steps = np.diff(values)
    return bool(steps.any() and ((steps >= 0).all() or (steps <= 0).all()))


def fit_degrees(one: np.ndarray, two: np.ndarray) -> bool:
    reaches = sorted(np.abs(sample(values)).max() for values in (one, two))
    return bool(reaches[0] <= 90 and reaches[1] <= 360)


def lie_in_europe(longitude: np.ndarray, latitude: np.ndarray) -> bool:
    rows = slice(None, None, 1 + len(longitude) // _SAMPLE_ROWS)
    return bool(np.mean(CENTRAL_EUROPE.contains(longitude[rows], latitude[rows])) > 0.95)


def fit_moho(values: np.ndarray) -> bool:
    """In km or m, and of either sign. Most catalogues reach above 10 km, and no continent's Moho does."""
    some = sample(values)
    sizes = some * np.sign(np.median(some))
    return any(
        np.percentile(sizes, 2) >= 10 * km
        and 18 * km <= np.median(sizes) <= 75 * km
        and sizes.max() < 100 * km
        for km in (1, 1000)
    )


def fit_heights_in_metres(values: np.ndarray) -> bool:
    return lie_within(values, -8000, 8000) and np.abs(sample(values)).max() > 100 and not fit_years(values)


def fit_heights(values: np.ndarray) -> bool:
    return fit_heights_in_metres(values) or lie_within(values, -5.5, 5.5)


def fit_years(values: np.ndarray) -> bool:
    return lie_within(values, 1900, 2100)


def fit_magnitudes(values: np.ndarray) -> bool:
    return lie_within(values, -3, 9.6)


def fit_vpvs(values: np.ndarray) -> bool:
    return lie_within(values, 1.45, 2.3)


def fit_velocities(values: np.ndarray) -> bool:
    """In km/s or m/s."""
    return any(lie_within(values, 0, 14.5 * km) and np.median(sample(values)) > 0.2 * km for km in (1, 1000))


def fit_errors(values: np.ndarray, of: np.ndarray) -> bool:
    return bool(sample(values).min() >= 0 and np.median(sample(values)) < abs(np.median(sample(of))) / 2)


def fit_a_curve(along: np.ndarray, values: np.ndarray) -> bool:
    """Whether one column is a function of the other, as a velocity is of period or depth."""
    is_velocity_in_metres = lie_within(values, 100, 9000) and np.abs(sample(along)).max() < 1000
    return are_sorted(along) and (lie_within(values, -1.5, 14.5) or is_velocity_in_metres)


def tell_nothing(values: np.ndarray) -> bool:
    """Whether a column is nearly empty, constant, or of counts, flags or serial numbers."""
    some = sample(values)
    if np.isfinite(values).mean() < 0.5 or np.abs(some).min() > 1e5:
        return True
    is_plain = are_whole(values) or (len(values) > 1 and np.ptp(some) == 0)
    return bool(is_plain and not (fit_moho(values) or fit_years(values)))


def fit_channels(texts: np.ndarray) -> bool:
    return all(_CHANNEL.fullmatch(text) for text in texts[:_SAMPLE_ROWS])


def fit_networks(texts: np.ndarray) -> bool:
    return all(re.fullmatch(r"[A-Z\d]{1,2}", text) for text in texts[:_SAMPLE_ROWS])
