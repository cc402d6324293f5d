"""The kinds of value that a view holds: places, regions, profiles, colours and edits."""

import typing
from typing import Annotated, Literal

import pydantic
from pydantic import AfterValidator, Field

from compute.earth import Profile, catalogue
from compute.earth.geodesy import Region
from compute.errors import InputError

# Crameri's scientific colour maps (doi:10.5281/zenodo.1243862).
COLOUR_MAPS = (
    *("batlow", "roma", "vik", "lapaz", "davos", "lajolla", "bamako", "hawaii"),
    *("broc", "cork", "oleron", "grayC", "romaO"),
)

ALPS = "4,17,43.2,49"


def parse_region(text: str) -> Region:
    return Region.checked(parse_numbers(text, 4, f"{ALPS} for west, east, south and north"))


def format_region(region: Region) -> str:
    return ",".join(f"{round(edge, 3):g}" for edge in region)


def _check_colours(name: str) -> str:
    if name.removesuffix("_r") not in COLOUR_MAPS:
        raise InputError(f"choose one of {', '.join(COLOUR_MAPS)}, with _r to reverse it")
    return name


def parse_edits(text: str) -> dict[tuple[int, str], float]:
    """Changes to the probe's column, written as ``ZONE.QUANTITY:VALUE,...``."""
    edits = {}
    for part in filter(None, text.split(",")):
        key, _, value = part.partition(":")
        zone, _, quantity = key.partition(".")
        if not zone.isdecimal() or quantity not in ("bottom", "vp", "vs", "vpvs"):
            raise InputError("write changes as in 2.bottom:50,1.vs:3.4")
        edits[int(zone), quantity] = parse_numbers(value, 1, "2.bottom:50")[0]
    return edits


def parse_handles(text: str) -> tuple[tuple[float, float], ...]:
    """Points on a section, written as ``DISTANCE,DEPTH DISTANCE,DEPTH ...``."""
    pairs = (parse_numbers(pair, 2, "120,42 for the distance and the depth in km") for pair in text.split())
    return tuple((distance, depth) for distance, depth in pairs)


Box = Annotated[str, AfterValidator(lambda text: parse_region(text) and text)]
PathText = Annotated[str, AfterValidator(lambda text: Profile.parse(text) and text)]
ProfileName = Annotated[str, AfterValidator(lambda name: catalogue.profile(name).name)]
Colours = Annotated[str, AfterValidator(_check_colours)]
Edits = Annotated[str, AfterValidator(lambda text: text if parse_edits(text) else "")]
Handles = Annotated[str, AfterValidator(lambda text: text if parse_handles(text) else "")]
Depth = Annotated[float, Field(ge=-10, le=6371)]
Width = Literal["single", "medium", "double"]


def parse_numbers(text: str, count: int, example: str) -> tuple[float, ...]:
    """Numbers typed with commas or spaces between them."""
    try:
        values = tuple(map(float, text.replace("−", "-").replace(",", " ").split()))
    except ValueError:
        values = ()
    if len(values) != count or not all(abs(value) < 1e9 for value in values):
        raise InputError(f"write {count} numbers, as in {example}")
    return values


def _check_place(text: str) -> str:
    longitude, latitude = parse_numbers(text, 2, "9.5,46.5")
    if abs(longitude) > 360 or abs(latitude) > 90:
        raise InputError("give the longitude first, then a latitude between -90 and 90")
    return text


Place = typing.Annotated[str, pydantic.AfterValidator(_check_place)]


def parse_place(text: str) -> tuple[float, float]:
    longitude, latitude = parse_numbers(text, 2, "9.5,46.5")
    return longitude, latitude
