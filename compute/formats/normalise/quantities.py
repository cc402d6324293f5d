"""Deciding which field each column or variable is."""

import re
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from compute.formats.normalise import names
from compute.formats.normalise.names import DEPTH_SURFACES, FIELDS, LENGTHS, VOLUMES
from compute.formats.normalise.units import SCALES, UNITS, convert
from compute.formats.normalise.variable import Variable, blank_fills, typical
from compute.formats.options import Reading

__all__: list[str] = []

# Words that make a name with "moho" in it something other than the Moho's depth.
_NO_DEPTH = re.compile(
    r"dip|slope|gradient|jump|contrast|ampl|resid|diff|anom|misfit|temp|time|delay|qual|flag|weight|count|"
    r"cover|resol|vel|range|min|max|_at_|below|above|plates"
)
_DERIVED = re.compile(r"(crustal_)?poisson|.*_(jump|gradient)|lower_crust_thickness")


def standardise(variables: list[Variable], reading: Reading, volume: bool = False) -> dict[str, Variable]:
    """The variables under their standard names and in standard units. `volume` says they vary with depth."""
    variables = [replace(variable, values=blank_fills(variable.values, reading)) for variable in variables]
    found: dict[str, Variable] = {}
    scales: dict[str, float] = {}
    told = [_told(variable) for variable in variables]
    asked = False
    told = _with_only_surface(variables, told, reading)
    for variable, name in zip(variables, told, strict=True):
        if variable.parsed.error:
            continue
        # Beside a Vp/Vs, "depth" is still a surface's; but "z" is no field beside any that is named.
        if variable.quantity == "depth":
            rivals = {*DEPTH_SURFACES, "thickness"}
        else:
            rivals = {*FIELDS} - {"topography"}
        if name is None and not {*told, *found} & rivals and not asked:
            name = _asked(variable, reading, volume)
            asked = True
        name = name or variable.parsed.slug or "value"
        if name in UNITS:
            name, variable, scale = convert(name, variable, reading)
            scales[name] = scale
        if name in found:
            reading.note(f"Two values are called {name}; the first was kept under that name.")
            name = f"{name}_{len(found) + 1}"
        found[name] = variable if name in UNITS else _labelled(variable)
    _add_errors(found, variables, told, scales)
    return found


def _add_errors(
    found: dict[str, Variable], variables: list[Variable], told: list[str | None], scales: dict[str, float]
) -> None:
    """An error is of the field that it names, or else of the one before it, whose unit it may share."""
    previous = next(iter(found), "value")
    for variable, name in zip(variables, told, strict=True):
        side = variable.parsed.error
        if not side:
            previous = name if name in found else previous
            continue
        base = variable.quantity if variable.quantity in found else previous
        unit = UNITS.get(base, "")
        scale = SCALES.get(unit, {}).get(variable.unit or "", scales.get(base, 1.0))
        long_name = f"Error of {base}" if side == "error" else f"Error of {base} ({side})"
        attrs = {"units": unit, "long_name": long_name}
        found[f"{base}_{side}"] = Variable(f"{base}_{side}", np.abs(variable.values) * scale, attrs)


def _with_only_surface(
    variables: list[Variable], told: list[str | None], reading: Reading
) -> list[str | None]:
    """`Moho_Spada` is the Moho if nothing else could be; the user's word holds for an only value."""
    values = [index for index, variable in enumerate(variables) if not variable.parsed.error]
    told = list(told)
    if len(values) == 1 and (chosen := _chosen(reading)):
        told[values[0]] = chosen
    for surface in {*DEPTH_SURFACES} - {*told}:
        named = [i for i in values if told[i] not in FIELDS and names.hint(variables[i].name) == surface]
        if len(named) == 1 and not _NO_DEPTH.search(variables[named[0]].parsed.slug):
            reading.note(f"{variables[named[0]].name!r} was taken as {surface}.")
            told[named[0]] = surface
    return told


def _chosen(reading: Reading) -> str | None:
    fields = reading.options.fields
    chosen = fields.get(reading.file) or fields.get(PurePosixPath(reading.file).name)
    return _base_field(chosen) or chosen


def _labelled(variable: Variable) -> Variable:
    units = str(variable.attrs.get("units") or variable.parsed.unit or "").strip()
    attrs = {
        "long_name": str(variable.attrs.get("long_name") or variable.parsed.slug or "Value"),
        "units": units,
    }
    return replace(variable, attrs=attrs)


def _told(variable: Variable) -> str | None:
    """The name that the file itself gives, or None if it tells nothing."""
    quantity = variable.quantity
    described = names.hint(variable.description)
    if quantity == "thickness" and re.search(r"sedim|lithos|ice|layer", variable.description.lower()):
        return "layer_thickness"
    if quantity == "moho" and described == "thickness" and "depth" not in variable.description.lower():
        return "thickness"
    if quantity in FIELDS:
        return quantity
    if quantity in ("value", "depth") or not variable.name:
        return described
    short = names.parse(re.sub(r"[(\[].*", "", str(variable.attrs.get("long_name", "")))).quantity
    cryptic = not variable.parsed.error and names.hint(variable.name) is None
    return short if short in FIELDS and cryptic else variable.parsed.slug or None


def _asked(variable: Variable, reading: Reading, volume: bool) -> str:
    """What a nameless value is: by the user's word, the file's name or, failing those, its range."""
    file = PurePosixPath(reading.file)
    if chosen := _chosen(reading):
        return chosen
    asked = _base_field(reading.options.field)
    hinted = names.hint(file.stem)
    if variable.quantity == "depth":
        asked, hinted = (None if name in VOLUMES else name for name in (asked, hinted))
    if volume:
        asked, hinted = (None if name in LENGTHS else name for name in (asked, hinted))
    if hinted and (not asked or not reading.alone or asked == f"d{hinted}"):
        reading.note(f"The values have no name and were taken as {hinted}, after the file's name.")
        return hinted
    if asked:
        doubt = f", although the file's name suggests {hinted}" if hinted not in (None, asked) else ""
        reading.note(f"The values have no name and were taken as {asked}, as asked{doubt}.")
        return asked
    if not volume and (guess := _by_range(variable)):
        reading.note(
            f"The values have no name and were taken as {guess}, by their range; --field says otherwise."
        )
        return guess
    examples = "vp, vs, dvs" if volume else "moho, conrad, topography"
    raise reading.question("does not say what its values are", "field", f"to {examples} or another name")


def _base_field(asked: str | None) -> str | None:
    if not asked or _DERIVED.fullmatch(asked):
        return None
    if asked.startswith("moho_dip"):
        return "moho"
    parsed = names.parse(asked)
    return parsed.quantity if parsed.quantity in FIELDS and not parsed.error else parsed.slug or None


def _by_range(variable: Variable) -> str | None:
    sample = typical(variable.values)
    if not sample.size:
        return None
    low, middle, high = np.percentile(sample, [1, 50, 99])
    if low > 1.4 and high < 2.3:
        return "vpvs"
    reach = max(-low, high)
    has_one_sign = low * high > 0
    if has_one_sign and any(15 <= abs(middle) / per_km <= 75 and reach / per_km < 100 for per_km in (1, 1e3)):
        return "moho"
    fits_heights_in_metres = low > -11_000 and high < 9000 and reach > 400
    return "topography" if fits_heights_in_metres else None
