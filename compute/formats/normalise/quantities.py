"""Deciding which field each column or variable is."""

import re
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from compute.formats.normalise import names, vocabulary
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
    told = _with_stated_field(variables, told, reading)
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


def note_unused_field(found: list[str], reading: Reading) -> None:
    stated = _base_field(reading.stated_field)
    was_picked = "moho" in found and names.hint(stated or "") == "moho"
    if stated and not was_picked and not any(stated in name for name in found):
        reading.note(f"--field {stated} was not used, since there is no single value for it to name.")


def _stated_field(reading: Reading) -> str | None:
    """The user's word on what the one file holds."""
    return _base_field(reading.stated_field) if reading.alone else None


def _with_stated_field(
    variables: list[Variable], told: list[str | None], reading: Reading
) -> list[str | None]:
    """The user's word holds for an only value, whatever the file calls it."""
    values = [index for index, variable in enumerate(variables) if not variable.parsed.error]
    if len(values) != 1:
        return told
    (only,) = values
    own = told[only]
    chosen = _chosen(reading) or (own and _stated_field(reading))
    if not chosen or chosen == own:
        return told
    if own:
        reading.note(f"The values were taken as {chosen}, as asked, although the file suggests {own}.")
    return [chosen if index == only else name for index, name in enumerate(told)]


def surface_candidates(variables: list[Variable], surface: str) -> list[int]:
    """The values whose names only mention a surface, such as `Moho_Spada`; none if one is named as it."""
    told = [None if variable.parsed.error else _told(variable) for variable in variables]
    if surface in told:
        return []
    return [
        index
        for index, (variable, name) in enumerate(zip(variables, told, strict=True))
        if name not in (None, *FIELDS)
        and names.hint(variable.name) == surface
        and not _NO_DEPTH.search(variable.parsed.slug)
    ]


def is_moho_in_doubt(variables: list[Variable], reading: Reading) -> bool:
    """Whether several values may be the Moho, and it is wanted or the file has no other field."""
    slugs = [variables[index].parsed.slug for index in surface_candidates(variables, "moho")]
    asked = _base_field(reading.options.field)
    if len(slugs) < 2 or reading.unquestioning:
        return False
    has_others = any(_told(variable) in {*FIELDS} - {"topography"} for variable in variables)
    return asked == "moho" or not (asked or has_others)


def _with_only_surface(
    variables: list[Variable], told: list[str | None], reading: Reading
) -> list[str | None]:
    """`Moho_Spada` is the Moho if nothing else could be, or if the user picks it."""
    told = list(told)
    for surface in (surface for surface in DEPTH_SURFACES if surface not in told):
        named = [index for index in surface_candidates(variables, surface) if told[index] not in FIELDS]
        slugs = [variables[index].parsed.slug for index in named]
        if (stated := _stated_field(reading)) in slugs:
            named = [named[slugs.index(str(stated))]]
        if len(named) == 1:
            reading.note(f"{variables[named[0]].name!r} was taken as {surface}.")
            told[named[0]] = surface
        elif surface == "moho" and is_moho_in_doubt(variables, reading):
            raise reading.question(
                "has several values that may be the Moho", "field", f"to {' or '.join(slugs)}", slugs[0]
            )
        elif named:
            reading.note(f"None of {', '.join(slugs)} was taken as {surface}; --field picks one.")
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
    if standard := vocabulary.STANDARD_NAMES.get(str(variable.attrs.get("standard_name"))):
        return standard
    if quantity in ("value", "depth") or not variable.name:
        return described or names.other_quantity(variable.description)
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
    if not hinted and not asked and (other := names.other_quantity(file.stem)):
        reading.note(f"The values have no name and were taken as {other}, after the file's name.")
        return other
    if variable.quantity == "depth":
        asked, hinted = (None if name in VOLUMES else name for name in (asked, hinted))
    if volume:
        asked, hinted = (None if name in LENGTHS else name for name in (asked, hinted))
    if hinted and (not asked or not reading.alone or (asked == f"d{hinted}" and not reading.field_is_stated)):
        reading.note(f"The values have no name and were taken as {hinted}, after the file's name.")
        return hinted
    if asked:
        doubt = f", although the file's name suggests {hinted}" if hinted not in (None, asked) else ""
        reason = f", as asked{doubt}" if reading.field_is_stated else f"{doubt}; --field says otherwise"
        reading.note(f"The values have no name and were taken as {asked}{reason}.")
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
    may_be_years = low > 1890 and high < 2100
    fits_heights_in_metres = low > -11_000 and high < 9000 and reach > 400 and not may_be_years
    return "topography" if fits_heights_in_metres else None
