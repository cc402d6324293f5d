"""Positions in degrees, minutes and seconds, and hemispheres that stand apart from their numbers.

Done by hand, on the text and before it is cut into cells, since an angle may hold spaces and quotes.
"""

import re

import numpy as np

from compute.formats.normalise import names
from compute.formats.options import Reading
from compute.formats.tables.raw_table import Table

__all__: list[str] = []

_FRACTION = r"(?:\.\d+)?"
_MINUTE_MARK = "['′’´]"
_SECOND_MARK = """(?:''|""(?=[ NSEW"])|["″”])"""
_SIXTIETHS = rf"[0-5]?\d{_FRACTION}"
# 46°30'15"N, N 46° 30.5' or -8°15'
_MARKED = re.compile(
    rf"(?<![\w.])(?:(?P<before>[NSEW]) ?)?(?P<sign>[-+]?)(?P<degrees>\d{{1,3}}) ?[°º˚] ?"
    rf"(?P<minutes>[0-5]?\d(?:[.,]\d+(?= ?{_MINUTE_MARK})|\.\d+)?)(?: ?{_MINUTE_MARK}|(?= ?[NSEW]\b))"
    rf"(?: ?(?P<seconds>[0-5]?\d(?:[.,]\d+)?) ?(?:{_SECOND_MARK}|(?=[NSEW]\b)))?"
    r"(?(before)|(?: ?(?P<after>[NSEW])\b)?)"
)
_PARTS = rf"(?P<sign>)(?P<degrees>\d{{1,3}})[ :]+(?P<minutes>{_SIXTIETHS})(?:[ :]+(?P<seconds>{_SIXTIETHS}))?"
_SPACED = re.compile(rf"(?P<before>){_PARTS} ?(?P<after>[NSEW])")
# 46 30.5 N as a whole cell, and 46:30:15N anywhere
_AS_CELL = re.compile(rf'(?m)(?:(?<=[,;|\t"])|^) *{_SPACED.pattern}(?= *(?:[,;|\t"]|\r?$))')
_WITH_COLONS = re.compile(rf"(?<![\w.:])(?=\d+:){_SPACED.pattern}\b")
# HYPO71's 46N30.50
_LETTER_BETWEEN = re.compile(
    r"(?<![\w.])(?P<before>)(?P<sign>)(?P<degrees>\d{1,3})(?P<after>[NSEW]) ?"
    r"(?P<minutes>[0-5]?\d\.\d+)(?P<seconds>)(?![\w.])"
)
_DECIMAL_SIGN = re.compile(r"(?<![\w.])([NSEW]) ?(\d{1,3}\.\d+) ?°")
_SIGNS_OF_ANGLES = re.compile(r"\d ?[°º˚]|\d ?[NSEW](?![A-Za-z+-])")
_SAMPLE_BYTES = 20_000


def _pair(parts: int) -> re.Pattern[str]:
    """Among spaces, only a latitude beside a longitude of as many parts shows where each begins."""
    number = rf"\d{{1,3}}(?: +{_SIXTIETHS}){{{parts - 1}}}" if parts > 1 else r"\d{1,3}\.\d+ ?°?"
    return re.compile(rf"(?<![\w.])({number}) ?([NSEW])([ \t]+)({number}) ?([NSEW])\b")


_PAIRS = [_pair(parts) for parts in (3, 2, 1)]


def with_decimal_degrees(data: bytes, reading: Reading) -> bytes:
    """A long text is searched only if its opening has such angles."""
    opening = data[:_SAMPLE_BYTES].decode(errors="ignore")
    if not _SIGNS_OF_ANGLES.search(opening) or _converted(opening, reading) == opening:
        return data
    return _converted(data.decode(), reading).encode()


def _converted(text: str, reading: Reading) -> str:
    mark = "," if re.search(r"\d,\d+[;\t]|[;\t]\d+,\d", text[:_SAMPLE_BYTES]) else "."

    def decimal(angle: re.Match[str]) -> str:
        degrees = _degrees(angle["degrees"], angle["minutes"], angle["seconds"] or "0")
        return f"{angle['sign']}{degrees:.7f}{angle['before'] or angle['after'] or ''}".replace(".", mark)

    converted = _MARKED.sub(decimal, text)
    for pattern in _PAIRS[:-1]:
        converted = pattern.sub(_decimal_pair, converted)
    for pattern in (_AS_CELL, _WITH_COLONS):
        converted = pattern.sub(decimal, converted)
    between = {_axis(found["after"]) for found in _LETTER_BETWEEN.finditer(converted[:_SAMPLE_BYTES])}
    if len(between) == 2 and not _PAIRS[-1].search(converted):
        converted = _LETTER_BETWEEN.sub(decimal, converted)
    if converted != text:
        reading.note("Degrees and minutes were turned into decimal degrees.")
    return _DECIMAL_SIGN.sub(r"\2\1", _PAIRS[-1].sub(_decimal_pair, converted))


def _axis(letter: str) -> str:
    return "NS" if letter in "NS" else "EW"


def _degrees(*parts: str) -> float:
    return sum(float(part.replace(",", ".")) / 60**place for place, part in enumerate(parts))


def _decimal_pair(pair: re.Match[str]) -> str:
    one, one_side, gap, two, two_side = pair.groups()
    if _axis(one_side) == _axis(two_side):
        return pair[0]
    first, second = (_degrees(*angle.replace("°", "").split()) for angle in (one, two))
    return f"{first:.7f}{one_side}{gap}{second:.7f}{two_side}"


def order_by_hemispheres(row: list[str]) -> bool | None:
    """Whether the latitude comes first, if the cells say."""
    sides = [_axis(cell[-1].upper()) for cell in row if re.fullmatch(r"(?i)[\d.,]+ ?°? ?[NSEW]", cell)]
    return sides[0] == "NS" if sorted(sides) == ["EW", "NS"] else None


def join_parts(table: Table, reading: Reading) -> None:
    """Columns of minutes, seconds or hemispheres become part of the degrees that they belong to."""
    joined = [*_join_minutes(table), *_join_hemispheres(table)]
    if joined:
        reading.note(f"The columns {', '.join(map(table.heading, joined))} were joined with their degrees.")
        table.keep([index for index in range(len(table.names)) if index not in joined])


def turn_colatitudes(table: Table, reading: Reading) -> None:
    quantities = [names.parse(name).quantity for name in table.names]
    if "colatitude" not in quantities or "latitude" in quantities:
        return
    index = quantities.index("colatitude")
    if table.is_numeric(index):
        table.columns[index] = 90 - table.columns[index]
        table.names[index] = "latitude"
        reading.note("Colatitudes were turned into latitudes.")


def _join_minutes(table: Table) -> list[int]:
    def find(pattern: str) -> int | None:
        keys = (re.sub(r"[\W_]", "", name.lower()) for name in table.names)
        found = (i for i, key in enumerate(keys) if re.fullmatch(pattern, key) and table.is_numeric(i))
        return next(found, None)

    joined = []
    for axis in ("lat(itude)?", "lon(g|gitude)?"):
        degrees = find(f"{axis}(d|deg|degrees?)?")
        parts = [find(f"{axis}(m|min|minutes?)"), find(f"{axis}(s|sec|seconds?)")]
        if degrees is None or parts[0] is None or np.nanmax(table.columns[degrees] % 1, initial=0) > 0:
            continue
        whole = table.columns[degrees]
        present = [index for index in parts if index is not None]
        fraction = sum(np.abs(table.columns[index]) / 60**place for place, index in enumerate(present, 1))
        table.columns[degrees] = whole + np.copysign(fraction, whole)
        table.names[degrees] = axis[:3]
        joined += present
    return joined


def _join_hemispheres(table: Table) -> list[int]:
    found: dict[str, int] = {}
    for index in range(1, len(table.columns)):
        if not table.is_numeric(index) and table.is_numeric(index - 1) and len(table.columns[index][0]) == 1:
            letters = {cell.upper() for cell in table.columns[index]}
            found |= {axis: index for axis in ("NS", "EW") if letters <= set(axis) and axis not in found}
    if len(found) < 2:
        return []
    for index in found.values():
        owner = max(at for at in range(index) if not re.search(r"(?i)min|sec", table.names[at]) or not at)
        is_reversed = np.isin(table.columns[index], list("SWsw"))
        table.columns[owner] = np.where(is_reversed, -np.abs(table.columns[owner]), table.columns[owner])
    table.latitude_first = found["NS"] < found["EW"]
    return list(found.values())
