"""From a field's values to colours and contours."""

import importlib.util
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import contourpy
import numpy as np
import shapely
import xarray as xr

from compute.errors import InputError
from dashboard.drawing.lines import along_axis

_MOST_CONTOURS = 60
_CLIPPED_SHARE = 0.01


@cache
def colour_table(name: str) -> np.ndarray:
    """(256, 3) in 0..1. Read from cmcrameri's files, because importing it starts Matplotlib."""
    if name.endswith("_bright"):  # Without the darkest ends, for symbols on a dark ground.
        return colour_table(name.removesuffix("_bright"))[np.linspace(26, 229, 256).round().astype(int)]
    if name.endswith("_r"):
        return colour_table(name.removesuffix("_r"))[::-1]
    spec = importlib.util.find_spec("cmcrameri")
    assert spec and spec.origin
    tables = {path.stem: path for path in Path(spec.origin).parent.rglob("*.txt")}
    if name not in tables:
        raise InputError(
            f"'{name}' is none of Crameri's colour maps: choose one such as batlow, roma or vik_r."
        )
    return np.loadtxt(tables[name])


@dataclass(frozen=True)
class Shading:
    colours: str
    low: float
    high: float
    label: str
    unit: str = ""
    flags: tuple[tuple[float, str], ...] = ()
    clipped: bool = False  # More than a few values lie beyond the limits.


def round_step(span: float, count: int) -> float:
    """The 1, 2 or 5 times a power of ten that cuts ``span`` into at most ``count`` parts."""
    rough = max(span, 1e-12) / count
    power = 10 ** np.floor(np.log10(rough))
    return float(power * next(factor for factor in (1, 2, 5, 10) if factor * power >= rough * 0.999))


def _is_of_rock(field: str) -> bool:
    return field.removesuffix("_mean") in ("vp", "vs", "density") or field.endswith(
        ("_vp", "_vs", "velocity")
    )


def _usual_colours(field: str) -> tuple[str, bool]:
    """The colour map, and whether it is centred on zero. Slow, late and shallow are red."""
    if field in ("dvp", "dvs") or field.endswith(("difference", "anomaly", "_jump", "_gradient")):
        return "vik_r", True
    if field.endswith(("delay", "residual")) or field.startswith("gravity_"):
        return "vik", True
    if field == "topography":
        return "oleron", True
    if field.endswith("direction"):
        return "romaO", False
    if field.endswith(("_error", "_spread")):
        return "lajolla_r", False
    deep = field.startswith(("moho", "conrad", "basement", "lab", "reflector")) or field.endswith("thickness")
    return "roma" if deep or _is_of_rock(field) else "batlow", False


def with_unit(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def _usual_limits(name: str, values: np.ndarray) -> tuple[float, float]:
    """Round limits that hold the bulk of a field's finite values."""
    colours, is_centred = _usual_colours(name)
    if colours == "romaO":
        return 0, 360
    least, most = np.percentile(values, (0.2, 99.8)) if len(values) else (0, 1)
    if colours == "roma" and _is_of_rock(name) and len(values) and np.median(values) > 0:
        # Sediments would take most of a velocity scale.
        rock = np.percentile(values[values > 0.7 * np.median(values)], 8)
        least = max(least, rock - 0.6 * (most - rock))
    if is_centred:
        size = np.abs(values)
        if len(size):  # Nor does a quiet margin count.
            size = size[size > 0.02 * np.percentile(size, 99.5)]
        percentile = 95 if name.endswith("difference") else 99.5
        most = np.percentile(size, percentile) if len(size) else 1
        least = -most
    if most - least < 1e-6:
        least -= abs(least) * 0.02 or 1
        most += abs(most) * 0.02 or 1
    step = round_step(most - least, 40)
    return np.floor(least / step + 1e-6) * step, np.ceil(most / step - 1e-6) * step


def shade(
    field: xr.DataArray,
    colours: str | None = None,
    low: float | None = None,
    high: float | None = None,
    *,
    among: np.ndarray | None = None,
) -> Shading:
    """What is not given comes from the bulk of the values, or of those ``among``."""
    name = str(field.name)
    values = np.ravel(field.values if among is None else among)
    values = values[np.isfinite(values)]

    codes = np.atleast_1d(field.attrs.get("flag_values", []))
    meanings = field.attrs.get("flag_meanings", "").replace(",", " ").split()
    flags = tuple(zip(codes.tolist(), meanings, strict=False))

    least, most = (codes.min() - 0.5, codes.max() + 0.5) if flags else _usual_limits(name, values)
    span = most - least
    if low is None:
        low = least if high is None or least < high else high - span
    if high is None:
        high = most if most > low else low + span
    if low >= high:
        raise InputError(f"The colour limits {low:g} and {high:g} are no range: put the smaller first.")
    beyond = (values < low) | (values > high)
    clipped = bool(beyond.sum() > _CLIPPED_SHARE * len(values))

    unit = str(field.attrs.get("units", "1"))
    unit = "" if unit == "1" else unit
    label = with_unit(str(field.attrs.get("long_name", name)), unit)
    usual, _ = _usual_colours(name)
    return Shading(colours or usual, float(low), float(high), label, unit, flags, clipped)


def contour_lines(field: xr.DataArray, shading: Shading, step: float) -> list[tuple[float, np.ndarray]]:
    """Each line's level and its points as (n, 2), in the last and the first of the field's axes."""
    first = np.ceil(shading.low / step)
    last = np.floor(shading.high / step)
    if last - first > _MOST_CONTOURS:
        raise InputError(f"Contours every {step:g} would be {last - first:.0f} lines: choose a larger step.")
    if shading.flags or shading.colours.startswith("romaO") or min(field.shape) < 2:
        return []
    y, x = (field[dim].values for dim in field.dims)
    # Lines are thinned in units of cells, which are the same on both axes of the picture.
    generator = contourpy.contour_generator(z=np.ma.masked_invalid(field.values), line_type="Separate")
    lines = []
    for level in np.arange(first, last + 1) * step:
        rounded = float(round(level, 9)) + 0.0  # No label says -0.
        for line in generator.lines(level + 1e-9):
            if len(line) > 6:
                column, row = shapely.get_coordinates(shapely.LineString(line).simplify(0.12)).T
                lines.append((rounded, np.column_stack([along_axis(x, column), along_axis(y, row)])))
    return lines
