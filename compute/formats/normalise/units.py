"""Bringing the values of a known field to Mohoscope's unit and sign."""

import numpy as np

from compute.formats.normalise import names
from compute.formats.normalise.names import DEPTH_SURFACES, LENGTHS, PERTURBATIONS, VELOCITIES, VOLUMES
from compute.formats.normalise.variable import Variable, typical
from compute.formats.options import Reading

__all__: list[str] = []

UNITS = {
    **dict.fromkeys(LENGTHS, "km"),
    **dict.fromkeys(VELOCITIES, "km/s"),
    **dict.fromkeys(PERTURBATIONS, "%"),
    "density": "g/cm3",
    "vpvs": "1",
}
SCALES = {
    "km": {"km": 1.0, "m": 1e-3, "ft": 3.048e-4},
    "km/s": {"km/s": 1.0, "m/s": 1e-3},
    "g/cm3": {"g/cm3": 1.0, "kg/m3": 1e-3},
    "%": {"%": 1.0, "fraction": 100.0},
}
_SMALL_UNITS = {"km": "m", "km/s": "m/s", "g/cm3": "kg/m3"}
# A median above the second number is impossible, and tells that the unit is the small one.
RANGES = {
    **dict.fromkeys(VELOCITIES, (0.1, 20.0)),
    "moho": (4.0, 300.0),
    "thickness": (2.0, 300.0),
    "conrad": (1.0, 200.0),
    "basement": (-9.0, 30.0),
    "lab": (10.0, 700.0),
    "topography": (-12.0, 12.0),
    "density": (0.5, 25.0),
    "vpvs": (1.2, 30.0),
}


def convert(name: str, variable: Variable, reading: Reading) -> tuple[str, Variable, float]:
    values = variable.values
    sample = typical(variable.values)
    if not sample.size:
        return name, Variable(name, values, {"units": UNITS[name]}), 1.0
    unit = variable.unit
    if name in VELOCITIES and _is_perturbation(variable, sample, reading):
        name = f"d{name}"
        reading.note(f"{name} holds perturbations, not velocities.")
    elif name in (*VELOCITIES, "vpvs", "density") and np.fmin.reduce(values, axis=None) < 0:
        reading.note(f"Negative values of {name} were taken to mean no data.")
        values[values < 0] = np.nan
        return convert(name, variable, reading)
    target = UNITS.get(name, "%")
    if name.startswith("dv") and unit in SCALES["km/s"]:
        attrs = {"units": "km/s", "long_name": f"V{name[2:]} difference"}
        return f"{name}_absolute", Variable(name, values * SCALES["km/s"][unit], attrs), 1.0
    scale = 1.0
    if target in SCALES:
        if reading.options.unit in SCALES[target]:
            unit = reading.options.unit
        elif unit not in SCALES[target]:
            unit = _unit_by_size(name, target, variable, sample, reading)
        scale = SCALES[target][unit]
    is_surface = name in (*DEPTH_SURFACES, "topography")
    sign = -1.0 if is_surface and _is_inverted(name, variable, sample * scale, reading) else 1.0
    if scale < 1:
        # 52040 / 1000 is exactly the 52.04 that a user would type, and 52040 * 0.001 is not.
        values /= sign * round(1 / scale, 9)
    elif scale * sign != 1:
        values *= sign * scale
    _check_range(name, float(np.median(sample)) * scale * sign, reading)
    attrs = {"units": target}
    ground = reading.options.datum == "ground" or (variable.from_ground and not reading.options.datum)
    if name in DEPTH_SURFACES and ground:
        attrs["datum"] = "ground"
    return name, Variable(name, values, attrs), scale


def _is_perturbation(variable: Variable, sample: np.ndarray, reading: Reading) -> bool:
    if reading.options.unit:
        return reading.options.unit in SCALES["%"]
    if variable.unit in SCALES["%"] or (np.mean(sample < 0) > 0.1 and np.ptp(sample[sample < 0]) > 0):
        return True
    return names.is_relative(variable.description) and np.median(sample) < 1


def _unit_by_size(name: str, target: str, variable: Variable, sample: np.ndarray, reading: Reading) -> str:
    lies_about_zero = name in ("topography", "basement") or target == "%"
    size = float(np.percentile(np.abs(sample), 99 if lies_about_zero else 50))
    if target == "%":
        unit = "fraction" if size < 0.2 and np.abs(sample).max() < 0.5 else "%"
    else:
        _, greatest = RANGES[name]
        unit = _SMALL_UNITS[target] if size > greatest else target
    stated = str(variable.attrs.get("units", "")).strip() or variable.unit
    if stated and stated.lower() not in ("1", "none", "unknown", "-") and (variable.unit or target != "%"):
        if variable.unit:
            raise reading.question(
                f"gives {name} in {stated}, which is no unit of it",
                "unit",
                f"to {target}, or --field to what it is",
            )
        reading.note(f"The unit {stated!r} of {name} is not known.")
    taken = "a fraction" if unit == "fraction" else f"in {unit}"
    reading.note(f"No unit is given for {name}, which by its size is {taken}.")
    return unit


def _is_inverted(name: str, variable: Variable, kilometres: np.ndarray, reading: Reading) -> bool:
    """Whether a depth counts upward, or a height downward."""
    stated = str(variable.attrs.get("positive", "")).strip().lower()
    if name == "topography":
        downward = stated == "down" or (variable.parsed.key == "bathymetry" and kilometres.min() >= 0)
        if downward:
            reading.note("The topography counted downward and was turned into heights.")
        return downward
    if reading.options.positive:
        return reading.options.positive == "up"
    middle = np.median(kilometres)
    if name == "basement":  # It may truly stand above the sea, so only a stated or absurd height counts.
        upward = stated == "up" or variable.parsed.upward or (middle < 0 and kilometres.min() < -6)
    else:
        upward = middle < 0
    if upward:
        reading.note(f"{name} counted upward and was turned into depth.")
    return bool(upward)


def _check_range(name: str, middle: float, reading: Reading) -> None:
    low, high = RANGES.get(name, (-np.inf, np.inf))
    amount = f"{middle:.4g} {UNITS.get(name, '')}".removesuffix(" 1")
    if abs(middle) > high:
        option = "field" if name == "vpvs" else "unit"
        raise reading.question(
            f"would give {name} of about {amount}, which cannot be", option, "to what the file holds"
        )
    if (middle < low and name not in VOLUMES) or middle <= 0 < low:
        reading.note(f"Check the unit and the field: {name} is about {amount}, which is unusually small.")
