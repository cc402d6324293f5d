"""Which format reads each of the files that were given."""

import re
from pathlib import PurePosixPath

from compute.errors import InputError
from compute.formats.files.damage import as_input_error
from compute.formats.files.input_file import InputFile
from compute.formats.options import Reading, ReadOptions
from compute.formats.registry import FORMATS, Format
from compute.formats.unread import why_unread

__all__: list[str] = []

_DOCUMENT = re.compile(
    r"(read_?me|source|licen[cs]e|copying|citation)(\.\w+)?|.*\.(md|rst|pdf|html?)", re.IGNORECASE
)
_TABLE = FORMATS[-1]


def files_by_format(sources: list[InputFile], reading: Reading) -> dict[Format, list[InputFile]]:
    """The files of each format. What a folder or an archive holds besides is passed over."""
    forced = _forced(reading.options)
    claimed: dict[Format, list[InputFile]] = {}
    for source in sources:
        own = reading.of(source.name)
        if not reading.alone and _DOCUMENT.fullmatch(PurePosixPath(source.name).name):
            continue
        with as_input_error(source.name, "is damaged"):
            format = (forced or _detected(source, reading.options)) if source.size else None
        if format:
            claimed.setdefault(format, []).append(source)
        elif source.named or reading.alone:
            raise own.error(_why_unknown(source))
        elif reason := why_unread(source):
            own.note(f"It {reason}.")
        else:
            own.note("It is of no known format and was left out.")
    if not claimed:
        if known := next((source for source in sources if why_unread(source)), None):
            raise reading.of(known.name).error(_why_unknown(known))
        raise InputError(
            f"None of the {len(sources)} files, {sources[0].name} among them, is of a known format."
        )
    _take_companions(claimed)
    if reading.wanted == "model" and not any(format.holds_model for format in claimed):
        return claimed
    return _without_bystanders(claimed, reading)


def _forced(options: ReadOptions) -> Format | None:
    # A kind that has a format of its name, such as a record section, takes files that would be another's.
    asked = options.format or options.kind
    forced = next((format for format in FORMATS if format.name == asked), None)
    if options.format and forced is None:
        known = ", ".join(format.name for format in FORMATS)
        raise InputError(f"No format is called {options.format!r}: choose one of {known}.")
    return forced


def _detected(source: InputFile, options: ReadOptions) -> Format | None:
    found = next((format for format in FORMATS if format.detect(source)), None)
    if found and found.name == _TABLE.name and why_unread(source):
        return None
    return _TABLE if found and found.is_bare_table and options.columns else found


def _take_companions(claimed: dict[Format, list[InputFile]]) -> None:
    for format in list(claimed):
        if format not in claimed:  # Another has taken its files.
            continue
        for companion in [other for other in claimed if other.name in format.companions]:
            claimed[format] += claimed.pop(companion)


def _without_bystanders(
    claimed: dict[Format, list[InputFile]], reading: Reading
) -> dict[Format, list[InputFile]]:
    main = next((format for format in claimed if format.exclusive), None)
    kept: dict[Format, list[InputFile]] = {}
    for format, sources in claimed.items():
        for source in sources:
            if main is None or format.exclusive or source.named:
                kept.setdefault(format, []).append(source)
            else:
                reading.of(source.name).note(f"It is not {main.title} and was left out.")
    return kept


def _why_unknown(source: InputFile) -> str:
    if not source.size or (source.opening and not source.first_lines):
        return "is empty; copy it again"
    if reason := why_unread(source):
        return reason
    return "is of no known format; give netCDF, GeoCSV, GeoTIFF or a table, or see the manual for the rest"
