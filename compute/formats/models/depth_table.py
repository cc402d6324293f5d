"""A table without positions, as a 1-D model."""

from dataclasses import replace

import numpy as np
import xarray as xr

from compute.formats.models.depth_column import USUAL_ORDER, of_layers, of_nodes
from compute.formats.normalise.axes import depth_axis
from compute.formats.normalise.names import VOLUMES
from compute.formats.normalise.quantities import standardise
from compute.formats.normalise.variable import Variable
from compute.formats.options import Reading
from compute.formats.tables.column_roles import first
from compute.formats.tables.value_signs import are_sorted, are_whole

__all__: list[str] = []

_VERTICAL = ("depth", "radius", "thickness", "bottom", "value")
_MOST_ROWS = 100_000
_FEW_LAYERS = 30  # So few rows may be thicknesses, in any order.
_IN_METRES_FROM = 200  # m/s
_POSSIBLE_VELOCITY = (0.2, 14.5)  # km/s
_POSSIBLE_DENSITY = (1.5, 13.5)  # g/cm³
_USUAL_VPVS = (1.6, 2.0)
_POSSIBLE_VPVS = (1.3, 2.5)


def is_column(variables: list[Variable], reading: Reading) -> bool:
    """Whether a table that names no position is a 1-D model."""
    if any(variable.quantity in VOLUMES for variable in variables):
        return first(variables, *_VERTICAL) is not None
    options = reading.options
    if options.kind not in (None, "model") or options.order or reading.wanted == "observations":
        return False
    if any(variable.values.dtype.kind != "f" for variable in variables) or len(variables) < 2:
        return False
    return _fit_a_column([variable.values for variable in variables], options.field)


def _fit_a_column(columns: list[np.ndarray], field: str | None) -> bool:
    """Whether nameless columns could be depths or thicknesses, a velocity, and perhaps a slower one."""
    vertical, fast, *rest = columns
    if len(vertical) > _MOST_ROWS:
        return False
    if len(vertical) >= _FEW_LAYERS and _is_no_depth(vertical):
        return False
    ordered = (np.diff(vertical) >= 0).all() or vertical[-1] == 0 or len(vertical) < _FEW_LAYERS
    per_km = 1000 if np.nanmin(fast) > _IN_METRES_FROM else 1
    fast = fast / per_km
    slowest, fastest = _POSSIBLE_VELOCITY
    if not ordered or not ((fast > slowest) & (fast < fastest)).all():
        return False
    if not rest:
        return field in ("vp", "vs")
    slow = rest[0] / per_km
    least_ratio, most_ratio = _POSSIBLE_VPVS
    always_slower = ((slow >= 0) & (slow < fast / least_ratio)).all()
    somewhere_solid = (slow > fast / most_ratio).any()
    if not (always_slower and somewhere_solid) or any(map(_are_flags, rest[:2])):
        return False
    return len(rest) < 2 or (
        _fit_densities(rest[1]) and not any(_fits_vs_better(each / per_km, slow, fast) for each in rest[1:])
    )


def _are_flags(values: np.ndarray) -> bool:
    """Small whole numbers that go up and down."""
    return are_whole(values) and np.nanmax(values) < 10 and np.ptp(values) > 0 and not are_sorted(values)


def _is_no_depth(values: np.ndarray) -> bool:
    """Whether a column counts the rows, or is a cube's, in which each level comes many times."""
    steps = np.diff(values)
    is_of_levels = (steps >= 0).all() and 0 < np.count_nonzero(steps) < len(values) / 4
    return bool(is_of_levels or np.array_equal(values, 1 + np.arange(len(values))))


def _fits_vs_better(later: np.ndarray, third: np.ndarray, vp: np.ndarray) -> bool:
    """Whether the density may come before Vs."""
    usual, most = _USUAL_VPVS
    return bool(np.nanmedian(vp / third) > most and usual < np.nanmedian(vp / later) < most)


def _fit_densities(values: np.ndarray) -> bool:
    least, most = _POSSIBLE_DENSITY
    return any(least < np.nanmedian(values) / per_unit < most for per_unit in (1, 1000))


def from_table(variables: list[Variable], reading: Reading) -> xr.Dataset:
    numbers = [variable for variable in variables if variable.values.dtype.kind == "f"]
    if not any(variable.quantity in VOLUMES for variable in numbers):
        steps = np.diff(numbers[0].values)
        axis = "depth" if (steps >= 0).all() and steps.any() else "thickness"
        given = [axis, *(USUAL_ORDER if len(numbers) > 2 else [str(reading.options.field)])]
        reading.note_left_out("column", [f"no. {at + 1}" for at in range(len(given), len(numbers))])
        numbers = [replace(variable, name=name) for variable, name in zip(numbers, given, strict=False)]
        reading.note(f"The columns have no names and were taken as {', '.join(n.name for n in numbers)}.")
    vertical = first(numbers, *_VERTICAL)
    if vertical is None:
        raise reading.error(
            "has text in its column of depths; give one number a row, under top for the tops of layers"
        )
    reading.note_left_out(
        "column", [each.name or "text" for each in variables if each.values.dtype.kind != "f"]
    )
    flag = first(numbers, "synthetic")
    values = standardise([n for n in numbers if n is not vertical and n is not flag], reading, volume=True)
    depth = depth_axis(vertical, reading)
    if vertical.quantity == "thickness":
        dataset = of_layers(np.cumsum(np.append(0, depth[:-1])).round(9), values, reading)
    elif vertical.quantity == "bottom":
        dataset = of_layers(np.append(0, depth[:-1]), values, reading)
    elif "top" in vertical.parsed.key:
        dataset = of_layers(depth, values, reading)
    else:
        if np.diff(depth).all():
            as_tops = ",".join(_as_tops(variables, numbers, vertical))
            # Thicknesses that happen to grow look like depths that begin below the surface.
            others = ", or thickness or bottom in place of top" if depth.min() > 0 else ""
            reading.note(
                "Values change linearly between the depths; if those are the tops of uniform layers, "
                f"set --columns {as_tops}{others}."
            )
        step = -1 if depth[0] > depth[-1] else 1
        downward = {name: replace(each, values=each.values[::step]) for name, each in values.items()}
        dataset = of_nodes(depth[::step], downward, reading)
    return dataset.assign_attrs(synthetic=int(flag is not None and flag.values[0] == 1))


def _as_tops(variables: list[Variable], numbers: list[Variable], vertical: Variable) -> list[str]:
    """The names for --columns that make the depths the tops of layers."""
    named = {id(number.values): number.parsed.slug or "-" for number in numbers}
    named[id(vertical.values)] = "top_m" if vertical.unit == "m" else "top"
    return [named.get(id(variable.values), "-") for variable in variables]
