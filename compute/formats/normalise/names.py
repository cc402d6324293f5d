"""What the name of a column, a variable or a file says: the quantity and its unit."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

__all__: list[str] = []

DEPTH_SURFACES = ("moho", "conrad", "basement", "lab")
VELOCITIES = ("vp", "vs", "vpv", "vph", "vsv", "vsh")
PERTURBATIONS = ("dvp", "dvs")
VOLUMES = (*VELOCITIES, *PERTURBATIONS, "vpvs", "density")
LENGTHS = (*DEPTH_SURFACES, "topography", "thickness")
FIELDS = (*LENGTHS, *VOLUMES)
TEXTUAL = ("label", "network", "plate", "time", "date", "crs", "outline", "kind")

_UNITS = {
    "km": r"km|kms?bsl|kilomet(er|re)s?",
    "m": r"m|masl|mbsl|met(er|re)s?",
    "km/s": r"(km|kilomet(er|re)s?)(p|per)?(s|sec|seconds?)1?",
    "m/s": r"(m|met(er|re)s?)(p|per)?(s|sec|seconds?)1?",
    "g/cm3": r"(g|gm|gr|grams?)(per)?(cm3|cc|cubiccentimet(er|re))",
    "kg/m3": r"(kg|kilograms?)(per)?(m3|cubicmet(er|re))",
    "%": r"%|percent(age)?|pct|perc",
    "fraction": r"fraction(al)?",
    "degrees": r"°[en]?|deg(rees?)?(e|n|east|north)?|dd",
    "degrees_west": r"°w|deg(rees?)?(w|west)",
    "degrees_south": r"°s|deg(rees?)?(s|south)",
    "s": r"sec|seconds?",
    "ft": r"ft|feet",
}
_SPELLINGS = {
    "longitude": "lon long longitude longitudes lng lons stlo evlo xlon lange laenge longitudine longitud",
    "latitude": "lat latitude latitudes lats stla evla ylat breite latitudine latitud",
    "x": "x easting east utmx xutm",
    "y": "y northing north utmy yutm",
    "depth": "depth depths dep evdp tiefe profondeur profondita top topdepth depthtop",
    "radius": "radius",
    "value": "z v val value values data band1 var grid field result velocity vel speed",
    "moho": "moho zmoho mohodepth mohorovicic mohotiefe mohoz",
    "conrad": "conrad zconrad uclc conraddepth",
    "basement": "basement basementdepth",
    "lab": "lab labdepth lithosphereasthenosphere lithospherebase baselithosphere",
    "topography": "topography topo elevation elev ele altitude alt height relief bathymetry dem stel hohe",
    "thickness": "thickness thick h thk crustalthickness",
    "vp": "vp p alpha pvel compressional",
    "vs": "vs s beta svel shear",
    "vpvs": "vpvs kappa k κ",
    "density": "density rho dens ρ",
    "dvp": "dvp dlnvp dvpvp δvp δlnvp δvpvp",
    "dvs": "dvs dlnvs dvsvs δvs δlnvs δvsvs",
    "vpv": "vpv",
    "vph": "vph",
    "vsv": "vsv",
    "vsh": "vsh",
    "magnitude": "magnitude mag ml mw mb",
    "time": "time datetime origintime utc timestamp",
    "date": "date",
    "label": "label station sta stn name code site stationcode stationname stationid kstnm",
    "network": "network net networkcode",
    "plate": "plate platename",
    "segment": "segment",
    "crs": "crs",
    "kind": "kind",
    "outline": "outline",
    "synthetic": "synthetic",
}
_QUANTITIES = {word: quantity for quantity, words in _SPELLINGS.items() for word in words.split()}
_FILLERS = (
    "depth to of the in below above sea level bsl asl msl wave velocity vel speed ratio discontinuity "
    "boundary interface crustal crust average avg mean station sta event decimal wgs84 surface ground from "
    "isotropic iso voigt value estimate estimated observed obs layer e n"
)
_ERRORS = {
    **dict.fromkeys(["err", "error", "errors", "sigma", "σ", "std", "sd", "stdev", "stddev"], "error"),
    **dict.fromkeys(["unc", "uncert", "uncertainty", "±"], "error"),
    "minus": "minus",
    "plus": "plus",
}
_SHORT_ERRORS = {"dh": "thickness", "dk": "vpvs", "dkappa": "vpvs", "dvpvs": "vpvs", "dmoho": "moho"}
_RELATIVE = r"perturb|anomal|deviation|variation|relative"
# Looser signs, for a description or a file's name. The first that fits wins.
_HINTS = (
    ("vpvs", r"vp ?(over |to )?vs|kappa"),
    ("dvp", r"\bd(ln)?vp\b"),
    ("dvs", r"\bd(ln)?vs\b"),
    ("thickness", r"crust\w* ?thick|thickness of (the )?crust|^thickness"),
    ("vp", r"\bvp\b|\bp ?(wave|vel|mod)|\bpg\b|compressional|\bp$"),
    ("vs", r"\bvs\b|\bs ?(wave|vel|mod)|\bsg\b|shear|\bs$"),
    ("density", r"density|\brho\b"),
    ("conrad", r"conrad"),
    ("moho", r"moho"),
    ("basement", r"basement"),
    ("lab", r"\blab\b|lithosphere asthenosphere"),
    ("topography", r"topo|srtm|gebco|\bdem\b|relief|elevation|bathym|altitude"),
)


@dataclass(frozen=True)
class Name:
    key: str  # lower-case letters and digits, without the unit
    slug: str  # the same words, joined by underscores
    quantity: str | None  # "value" for a name that tells nothing
    unit: str | None
    error: str | None = None  # "error", "minus" or "plus"
    upward: bool = False


def parse_unit(text: str) -> str | None:
    """The usual spelling of a unit, given alone or within a phrase."""
    text = unicodedata.normalize("NFKC", text).lower()
    words = re.findall(r"[^\W_]+|[%°]", text)
    for length in range(min(len(words), 4), 0, -1):
        for start in range(len(words) - length + 1):
            if unit := _unit("".join(words[start : start + length])):
                return unit
    return None


def _unit(squeezed: str) -> str | None:
    return next((unit for unit, pattern in _UNITS.items() if re.fullmatch(pattern, squeezed)), None)


def is_unit(text: str) -> bool:
    return text.strip("()[] ") == "s" or _unit(re.sub(r"[^\w%°]|_", "", text.lower())) is not None


@lru_cache(maxsize=4096)
def parse(name: str) -> Name:
    """`Moho depth (km)`, `depth_m` and `Vp/Vs` each give a quantity and perhaps a unit."""
    text = (
        re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKD", name))
        .lower()
        .replace("+/-", "±")
    )
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    unit = None
    for bracket in re.findall(r"[(\[][^)\]]*[)\]]", text):
        inner = {"w": "°w", "s": "sec", "e": "°", "n": "°"}.get(bracket[1:-1], bracket)
        if found := parse_unit(inner):
            unit = unit or found
            text = text.replace(bracket, " ")
    text = re.sub(r"\b(depth|moho|mohodepth|elev|elevation|thickness|h|z|x|y)(k?m)\b", r"\1 \2", text)
    words = re.findall(r"[^\W_]+|[%°±]", text)
    for start in range(1, len(words)):
        for end in range(len(words), start, -1):
            if unit is None and (unit := _unit("".join(words[start:end]))):
                words = words[:start] + words[end:]
    key = "".join(words)
    slug = "_".join(words)
    if key in _SHORT_ERRORS:
        return Name(key, slug, _SHORT_ERRORS[key], unit, "error")
    errors = [_ERRORS[word] for word in words if word in _ERRORS]
    error = max(errors, default=None)  # "minus" and "plus" say more than "error"
    words = [word for word in words if word not in _ERRORS]
    upward = len(words) > 1 and any(word in ("elevation", "height", "altitude") for word in words)
    relative = [word for word in words if re.match(_RELATIVE, word)]
    quantity = _quantity([word for word in words if word not in relative])
    if quantity is None and upward:
        quantity = next((word for word in words if word in DEPTH_SURFACES), None)
    if relative:
        quantity = {"vp": "dvp", "vs": "dvs"}.get(quantity or "")
    return Name(key, slug, quantity, unit, error, upward and quantity in DEPTH_SURFACES)


def _quantity(words: list[str]) -> str | None:
    if whole := _QUANTITIES.get("".join(words)):
        return whole
    fillers = _FILLERS.split()
    telling = "".join(word for word in words if word not in fillers)
    if not telling:
        return "depth" if "depth" in words else None
    return _QUANTITIES.get(telling)


def hint(description: str) -> str | None:
    """The field that a long name or a file's name points to."""
    text = " ".join(re.findall(r"[a-z]+|%", description.lower()))
    found = next((field for field, pattern in _HINTS if re.search(pattern, text)), None)
    if found in ("vp", "vs") and (is_relative(text) or "%" in text):
        return f"d{found}"
    return found


def is_relative(description: str) -> bool:
    return re.search(_RELATIVE, description.lower()) is not None


def known(names: list[str]) -> int:
    """How many of these names mean something."""
    return sum(parse(name).quantity is not None for name in names)


def continues(name: str, word: str) -> bool:
    """Whether `word` belongs to the name before it, in a header that is separated by spaces."""
    if is_unit(word) or word.lower() in _ERRORS or word.lower() in ("in", "of", "to", "ratio", "velocity"):
        return True
    joined = parse(f"{name} {word}").quantity
    return joined in (*DEPTH_SURFACES, "thickness") and parse(word).quantity in ("depth", joined)
