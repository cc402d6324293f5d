"""1-D models: TauP's .tvel and .nd, CPS model96, NonLinLoc LAYER lines, and plain tables."""

import re
from dataclasses import replace

import numpy as np
import xarray as xr

from compute.formats.files.input_file import InputFile
from compute.formats.normalise.axes import depth_axis
from compute.formats.normalise.names import VOLUMES
from compute.formats.normalise.quantities import standardise
from compute.formats.normalise.variable import Variable
from compute.formats.options import Reading
from compute.formats.tables.cell_text import is_number, numbers_of
from compute.formats.tables.column_roles import first

__all__: list[str] = []

_MANTLE_VP = 7.6  # km/s
_MANTLE_VS = 4.3  # km/s
_HALF_SPACE_TO = 700.0  # km
_ORDER = ("vp", "vs", "density", "qp", "qs")


def detect_taup(source: InputFile) -> bool:
    return bool(source.opening) and (
        source.suffix in (".tvel", ".nd") or "mantle" in source.first_lines[:200]
    )


def read_taup(source: InputFile, reading: Reading) -> xr.Dataset:
    rows: list[list[float]] = []
    moho = None
    for number, line in enumerate(source.lines(reading), 1):
        words = re.split(r"#|//", line)[0].split()
        if not words or (source.suffix == ".tvel" and number <= 2 and not all(map(is_number, words[:3]))):
            continue
        if len(words) == 1 and not is_number(words[0]):
            moho = rows[-1][0] if rows and words[0].lower() in ("mantle", "moho") else moho
        elif rows or is_number(words[0]):
            rows.append(
                numbers_of(" ".join(words), number, reading, least=min(len(rows[0]), 4) if rows else 3)
            )
    depth, *columns = _padded(rows, reading)
    values = [Variable(name, column) for name, column in zip(_ORDER, columns, strict=False)]
    return _column(depth, _in_standard_units(values), reading, moho)


def detect_model96(source: InputFile) -> bool:
    return source.opening.lstrip().upper().startswith("MODEL") and "H(KM)" in source.opening.upper()


def read_model96(source: InputFile, reading: Reading) -> xr.Dataset:
    lines = source.lines(reading)
    start = next(index for index, line in enumerate(lines) if "H(KM)" in line.upper())
    if any(re.match(r"\s*(TRANSVERSE|ANISOTROPIC)", line, re.IGNORECASE) for line in lines[2:start]):
        raise reading.error("is an anisotropic model96 file, which is not read; give its isotropic average")
    numbered = enumerate(lines[start + 1 :], start + 2)
    rows = [numbers_of(line, number, reading, least=4) for number, line in numbered if line.strip()]
    thickness, *columns = _padded(rows, reading)
    # A layer of negative thickness stands above the reference level.
    tops = np.cumsum(np.append(0, np.abs(thickness[:-1]))) + thickness[thickness < 0].sum()
    values = _in_standard_units([Variable(n, column) for n, column in zip(_ORDER[:3], columns, strict=False)])
    title = [line.strip() for line in lines if line.strip()][1]
    return _staircase(tops.round(9), values, reading).assign_attrs(title=title)


def detect_layers(source: InputFile) -> bool:
    return any(re.match(r"LAYER\s+[-+.\d]", line, re.IGNORECASE) for line in source.first_lines)


def read_layers(source: InputFile, reading: Reading) -> xr.Dataset:
    lines = (line.strip() for line in source.lines(reading))
    numbered = [
        (number, line[5:]) for number, line in enumerate(lines, 1) if line.upper().startswith("LAYER")
    ]
    tops, *columns = _padded(
        [numbers_of(line, number, reading, least=7) for number, line in numbered], reading
    )
    values = _in_standard_units([Variable(name, columns[2 * i]) for i, name in enumerate(_ORDER[:3])])
    return _staircase(tops, values, reading, gradients=columns[1::2])


def is_column(variables: list[Variable], reading: Reading) -> bool:
    """Whether a table that names no position is a 1-D model."""
    if any(variable.quantity in VOLUMES for variable in variables):
        return first(variables, "depth", "radius", "thickness", "value") is not None
    if (
        reading.options.kind not in (None, "model")
        or reading.options.order
        or reading.wanted == "observations"
    ):
        return False
    if any(variable.values.dtype.kind != "f" for variable in variables) or len(variables) < 2:
        return False
    place, fast, *rest = (variable.values for variable in variables)
    if len(place) > 100_000:
        return False
    ordered = (np.diff(place) >= 0).all() or place[-1] == 0 or len(place) < 30
    fast, rest = (fast / 1000, [r / 1000 for r in rest]) if np.nanmin(fast) > 200 else (fast, rest)
    if not ordered or not ((fast > 0.2) & (fast < 14.5)).all():
        return False
    if not rest:
        return reading.options.field in ("vp", "vs")
    return bool(
        np.isfinite(rest[0]).all()
        and ((rest[0] >= 0) & (rest[0] < fast / 1.3)).all()
        and (rest[0] > fast / 2.5).any()
    )


def from_table(variables: list[Variable], reading: Reading) -> xr.Dataset:
    numbers = [variable for variable in variables if variable.values.dtype.kind == "f"]
    if not any(variable.quantity in VOLUMES for variable in numbers):
        steps = np.diff(numbers[0].values)
        axis = "depth" if (steps >= 0).all() and steps.any() else "thickness"
        given = [axis, *(_ORDER if len(numbers) > 2 else [str(reading.options.field)])]
        numbers = [replace(variable, name=name) for variable, name in zip(numbers, given, strict=False)]
        reading.note(f"The columns have no names and were taken as {', '.join(n.name for n in numbers)}.")
    vertical = first(numbers, "depth", "radius", "thickness", "value")
    if vertical is None:
        raise reading.error("has text in its column of depths; give them as numbers")
    flag = first(numbers, "synthetic")
    values = standardise([n for n in numbers if n is not vertical and n is not flag], reading, volume=True)
    depth = depth_axis(vertical, reading)
    if vertical.quantity == "thickness":
        dataset = _staircase(np.cumsum(np.append(0, depth[:-1])).round(9), values, reading)
    elif "top" in vertical.parsed.key:
        dataset = _staircase(depth, values, reading)
    else:
        if np.diff(depth).all():
            reading.note(
                "Values change linearly between the depths; name the column 'top' for uniform layers."
            )
        step = -1 if depth[0] > depth[-1] else 1
        dataset = _column(
            depth[::step], {n: replace(v, values=v.values[::step]) for n, v in values.items()}, reading
        )
    return dataset.assign_attrs(synthetic=int(flag is not None and flag.values[0] == 1))


def _padded(rows: list[list[float]], reading: Reading) -> np.ndarray:
    if not rows:
        raise reading.error("has no layers, so it is truncated; copy it again")
    width = max(map(len, rows))
    return np.array([row + [np.nan] * (width - len(row)) for row in rows]).T


def _in_standard_units(variables: list[Variable]) -> dict[str, Variable]:
    """These formats fix their units, but NonLinLoc's densities are often in kg/m³."""
    return {
        v.name: replace(v, values=v.values / 1000)
        if v.name in _ORDER[:3] and np.nanmedian(v.values) > 100
        else v
        for v in variables
    }


def _staircase(
    tops: np.ndarray, values: dict[str, Variable], reading: Reading, gradients: list[np.ndarray] | None = None
) -> xr.Dataset:
    sloping = gradients is not None and any(gradient[-1] for gradient in gradients)
    bottoms = np.append(tops[1:], max(tops[-1] + 100, 0 if sloping else _HALF_SPACE_TO))
    reading.note(f"The last layer was continued down to {bottoms[-1]:g} km.")
    kept = bottoms != tops
    nodes = {}
    for index, (name, variable) in enumerate(values.items()):
        change = 0 if gradients is None else gradients[index] * (bottoms - tops)
        pairs = np.column_stack([variable.values, variable.values + change])
        nodes[name] = replace(variable, values=pairs[kept].ravel())
    return _column(np.column_stack([tops, bottoms])[kept].ravel(), nodes, reading)


def _column(
    depth: np.ndarray, values: dict[str, Variable], reading: Reading, moho: float | None = None
) -> xr.Dataset:
    if len(depth) < 2 or not np.isfinite(depth).all():
        raise reading.error("needs a depth on each of at least two rows; complete it")
    if (rising := np.flatnonzero(np.diff(depth) < 0)).size:
        raise reading.error(
            f"goes back up from {depth[rising[0]]:g} km to {depth[rising[0] + 1]:g} km; sort its rows"
        )
    dataset = xr.Dataset({name: ("depth", v.values, v.attrs) for name, v in values.items()}, {"depth": depth})
    for name in ("moho", "conrad", "basement", "lab", "topography"):
        if name in dataset:
            dataset[name] = dataset[name].isel(depth=0, drop=True)
    if moho is None and "moho" not in dataset:
        moho = _moho(dataset, reading)
    return dataset if moho is None else dataset.assign(moho=moho)


def _moho(column: xr.Dataset, reading: Reading) -> float | None:
    depth = column["depth"].to_numpy()
    for name, mantle in (("vp", _MANTLE_VP), ("vs", _MANTLE_VS)):
        if name in column:
            index = int(np.argmax(column[name].to_numpy() >= mantle))
            if index and depth[index] - depth[index - 1] <= 0.2 and 4 < depth[index] < 90:
                reading.note(
                    f"The Moho was put at {depth[index]:g} km, where {name} steps past {mantle} km/s."
                )
                return float(depth[index])
            return None
    return None
