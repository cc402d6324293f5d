"""What the name of a column, a variable or a file says: the quantity and its unit."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from compute.formats.normalise import vocabulary

__all__: list[str] = []

DEPTH_SURFACES = ("moho", "conrad", "basement", "lab")
VELOCITIES = ("vp", "vs", "vpv", "vph", "vsv", "vsh")
PERTURBATIONS = ("dvp", "dvs")
VOLUMES = (*VELOCITIES, *PERTURBATIONS, "vpvs", "density")
LENGTHS = (*DEPTH_SURFACES, "topography", "thickness")
FIELDS = (*LENGTHS, *VOLUMES)
TEXTUAL = ("label", "network", "plate", "time", "date", "crs", "outline", "kind")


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
    return next((unit for unit, pattern in vocabulary.UNITS.items() if re.fullmatch(pattern, squeezed)), None)


def is_unit(text: str) -> bool:
    return text.strip("()[] ") == "s" or _unit(re.sub(r"[^\w%°]|_", "", text.lower())) is not None


@lru_cache(maxsize=4096)
def parse(name: str) -> Name:
    """`Moho depth (km)`, `depth_m` and `Vp/Vs` each give a quantity and perhaps a unit."""
    words, unit = _words_and_unit(name)
    key = "".join(words)
    slug = "_".join(words)
    if key in vocabulary.SHORT_ERRORS:
        return Name(key, slug, vocabulary.SHORT_ERRORS[key], unit, "error")
    errors = [vocabulary.ERRORS[word] for word in words if word in vocabulary.ERRORS]
    error = max(errors, default=None)  # "minus" and "plus" say more than "error"
    words = [word for word in words if word not in vocabulary.ERRORS]
    upward = len(words) > 1 and any(word in ("elevation", "height", "altitude") for word in words)
    relative = [word for word in words if re.match(vocabulary.RELATIVE, word)]
    quantity = _quantity([word for word in words if word not in relative])
    if quantity is None and upward:
        quantity = next((word for word in words if word in DEPTH_SURFACES), None)
    if relative:
        quantity = {"vp": "dvp", "vs": "dvs"}.get(quantity or "")
    return Name(key, slug, quantity, unit, error, upward and quantity in DEPTH_SURFACES)


def _words_and_unit(name: str) -> tuple[list[str], str | None]:
    """The words in lower case and without accents, less those that spell the unit."""
    text = unicodedata.normalize("NFKD", name)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)  # as in MohoDepth
    text = text.lower().replace("+/-", "±").replace("σ", " σ ")  # as in σH
    text = re.sub(r"\b(std\W*dev|standard\W*deviation)\b", "std", text)
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    unit = None
    for bracket in re.findall(r"[(\[][^)\]]*[)\]]", text):
        inner = {"w": "°w", "s": "sec", "e": "°", "n": "°"}.get(bracket[1:-1], bracket)
        if found := parse_unit(inner):
            unit = unit or found
            text = text.replace(bracket, " ")
    text = re.sub(r"\b(depth|moho|mohodepth|elev|elevation|thickness|h|z|x|y)(k?m)\b", r"\1 \2", text)
    words = re.findall(r"[^\W_]+|[%°±]", text)
    if unit:
        return words, unit
    for start in range(1, len(words)):
        for end in range(len(words), start, -1):
            if unit := _unit("".join(words[start:end])):
                return words[:start] + words[end:], unit
    return words, None


def _quantity(words: list[str]) -> str | None:
    if whole := vocabulary.QUANTITIES.get("".join(words)):
        return whole
    fillers = vocabulary.FILLERS.split()
    telling = "".join(word for word in words if word not in fillers)
    if not telling:
        return "depth" if "depth" in words else None
    return vocabulary.QUANTITIES.get(telling)


def hint(description: str) -> str | None:
    """The field that a long name or a file's name points to."""
    text = _plain_words(re.sub(vocabulary.SECONDS, " ", description))
    if other_quantity(description):
        return None
    found = next((field for field, pattern in vocabulary.HINTS if re.search(pattern, text)), None)
    if found in VELOCITIES and (is_relative(text) or "%" in text):
        return f"d{found[:2]}"
    return found


def other_quantity(description: str) -> str | None:
    """A name for what is described, if that is known to be none of the fields."""
    text = _plain_words(description)
    return next((name for name, pattern in vocabulary.OTHER_QUANTITIES if re.search(pattern, text)), None)


def _plain_words(description: str) -> str:
    return " ".join(re.findall(r"[a-z]+|%", description.lower()))


def is_relative(description: str) -> bool:
    return re.search(vocabulary.RELATIVE, description.lower()) is not None


def known(names: list[str]) -> int:
    """How many of these names mean something."""
    return sum(parse(name).quantity is not None for name in names)


def continues(name: str, word: str) -> bool:
    """Whether `word` belongs to the name before it, in a header that is separated by spaces."""
    if (
        is_unit(word)
        or word.lower() in vocabulary.ERRORS
        or word.lower() in ("in", "of", "to", "ratio", "velocity")
    ):
        return True
    joined = parse(f"{name} {word}").quantity
    return joined in (*DEPTH_SURFACES, "thickness") and parse(word).quantity in ("depth", joined)
