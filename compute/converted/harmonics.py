"""How a station's receiver functions change with back-azimuth, as they do over dips and anisotropy."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from compute.converted import traces as rf
from compute.errors import InputError

__all__: list[str] = []

TERMS = ("constant", "cos", "sin", "cos2", "sin2")
SPAN = (-5.0, 30.0)  # s

_LARGEST_INFLATION = 3.0  # of an error, over that from events all round the compass
SPARE_TRACES = 3  # beyond the terms, to tell the noise by


def design_matrix(back_azimuth: np.ndarray) -> np.ndarray:
    """A row for each trace, and a column for each of the TERMS."""
    angle = np.radians(back_azimuth)
    return np.column_stack(
        [np.ones(len(angle)), np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)]
    )


def separable_order(back_azimuth: np.ndarray) -> int:
    """The highest order, up to 2, that these directions tell apart from the lower ones."""
    for order in (2, 1):
        design = design_matrix(back_azimuth)[:, : 2 * order + 1]
        if len(design) >= design.shape[1] + SPARE_TRACES:
            # With events all round, these columns would be orthonormal.
            scaled = design * np.sqrt([1, 2, 2, 2, 2])[: design.shape[1]] / np.sqrt(len(design))
            if np.linalg.svd(scaled, compute_uv=False).min() * _LARGEST_INFLATION >= 1:
                return order
    return 0


def _at_reference_slowness(waveforms: np.ndarray, time: np.ndarray, slowness: np.ndarray) -> np.ndarray:
    """P and Ps both grow in step with the slowness, and far events come from few directions."""
    return rf.moved_out(waveforms, time, slowness) * (rf.REFERENCE_SLOWNESS / slowness)[:, None]


def harmonics(traces: xr.Dataset) -> xr.Dataset:
    """One station's `radial` and `transverse` as a + b cos φ + c sin φ + d cos 2φ + e sin 2φ, with errors.

    Each is (term, time). An order that the back-azimuths φ cannot separate is NaN, and `note` says so.
    """
    station = str(traces.station.values[0])
    traces = traces.isel(trace=np.isfinite(traces.back_azimuth.values))
    if not traces.sizes["trace"]:
        raise InputError(
            f"The traces of {station} have no back-azimuths: set baz in the files, or choose others."
        )
    traces = traces.sel(time=slice(*SPAN))
    time = traces.time.values
    gauss = float(traces.gauss.min())
    variables = {}
    orders = {}
    for name in ("radial", "transverse"):
        if name not in traces or not (present := np.isfinite(traces[name].values).any(axis=1)).any():
            continue
        own = traces.isel(trace=present).assign(radial=lambda each, name=name: each[name])
        rows = np.where(np.isfinite(own.radial.values), rf.smoothed(own, gauss, time), np.nan)
        orders[name] = separable_order(own.back_azimuth.values)
        design = design_matrix(own.back_azimuth.values)[:, : 2 * orders[name] + 1]
        values, errors = _fitted(design, _at_reference_slowness(rows, time, own.slowness.values))
        variables[name] = (("term", "time"), values)
        variables[f"{name}_error"] = (("term", "time"), errors)
    attrs = {
        "station": station,
        "count": traces.sizes["trace"],
        "order": orders["radial"],
        "gauss": gauss,
        "note": _coverage_note(traces.back_azimuth.values, orders["radial"]),
    }
    return xr.Dataset(variables, {"term": list(TERMS), "time": time}, attrs)


def peaks(terms: xr.Dataset) -> Iterator[tuple[str, str, float, float, float]]:
    """Each component and separable term, with its largest value, the error of that, and its time."""
    for component in ("radial", "transverse"):
        for term in TERMS if component in terms else ():
            own = terms.sel(term=term).dropna("time", subset=[component])
            if own.sizes["time"]:
                peak = own.isel(time=int(np.abs(own[component].values).argmax()))
                error = float(peak[f"{component}_error"])
                yield component, term, float(peak[component]), error, float(peak.time)


def _fitted(design: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each term and its standard error, at the times that every trace reaches."""
    values, errors = np.full((2, len(TERMS), rows.shape[1]), np.nan)
    count, terms = design.shape
    inverse = np.linalg.pinv(design)
    values[:terms] = inverse @ rows
    if count > terms:
        # Each trace counts with its own noise, which the fit to the others shows (MacKinnon and White 1985).
        leverage = np.einsum("ij,ji->i", design, inverse).clip(max=0.99)
        errors[:terms] = np.sqrt(
            inverse**2 @ ((rows - design @ values[:terms]) ** 2 / (1 - leverage)[:, None])
        )
    return values, errors


def _coverage_note(back_azimuth: np.ndarray, order: int) -> str:
    if order == 2:
        return ""
    around = np.sort(back_azimuth % 360)
    gap = np.diff(around, append=around[0] + 360).max()
    missing = (
        "the first or second order from the constant" if order == 0 else "the second order from the others"
    )
    return (
        f"{len(around)} traces with a gap of {gap:.0f}° in back-azimuth cannot separate {missing}, "
        "so it is left out, and whatever there is of it leaks into what is shown."
    )
