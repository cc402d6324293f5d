"""Esri's shapefiles, through pyshp: the shapes (.shp), their attributes (.dbf) and projection (.prj)."""

import codecs
from contextlib import ExitStack

import xarray as xr

from compute.formats import limits
from compute.formats.containers.features import Shape, interpret
from compute.formats.files.input_file import InputFile
from compute.formats.options import Reading

__all__: list[str] = []

ENDINGS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_FILE_CODE = (9994).to_bytes(4, "big")
_LENGTH_BYTES = slice(24, 28)  # in words of two bytes


def detect(source: InputFile) -> bool:
    return source.suffix in ENDINGS[2:] or (source.suffix in ENDINGS and source.head.startswith(_FILE_CODE))


def read(sources: list[InputFile], reading: Reading) -> list[xr.Dataset]:
    sets: dict[str, dict[str, InputFile]] = {}
    for source in sources:
        sets.setdefault(source.name[:-4].lower(), {})[source.suffix] = source
    whole = [files for files in sets.values() if ".shp" in files]
    strays = [file for files in sets.values() if ".shp" not in files for file in files.values()]
    if any(file.named for file in strays) and not whole:
        raise reading.of(strays[0].name).error("is part of a shapefile; add its .shp file")
    reading.of("").note_left_out("file", [f"{file.name} (without a .shp)" for file in strays])
    return [_read_set(files, reading.of(files[".shp"].name)) for files in whole]


def _read_set(files: dict[str, InputFile], reading: Reading) -> xr.Dataset:
    import shapefile

    main = files[".shp"]
    limits.check_bytes(main.name, main.size, limits.MARKUP_BYTES)
    if main.size < 2 * int.from_bytes(main.head[_LENGTH_BYTES], "big"):
        raise reading.error("is truncated; copy it again")
    with ExitStack() as stack:
        opened = {
            ending[1:]: stack.enter_context(files[ending].path.open("rb"))
            for ending in ENDINGS[:3]
            if ending in files
        }
        reader = shapefile.Reader(**opened, encoding=_encoding(files, reading), encodingErrors="replace")
        if "dbf" in opened:  # A deleted record takes its shape with it.
            rows = [(reader.shape(record.oid), record.as_dict()) for record in reader.iterRecords()]
        else:
            reading.note("It has no .dbf file beside it, so its features have no names or values.")
            rows = [(shape, {}) for shape in reader.iterShapes()]
    shapes = [Shape(dict(shape.__geo_interface__), properties) for shape, properties in rows if shape.points]
    crs = files[".prj"].opening.strip() if ".prj" in files else None
    dataset = interpret(shapes, crs, reading)
    if not (crs or reading.options.crs):
        reading.note("It has no .prj file beside it, and x and y were taken as longitude and latitude.")
    return dataset


def _encoding(files: dict[str, InputFile], reading: Reading) -> str:
    if reading.options.encoding:
        return reading.options.encoding
    stated = files[".cpg"].opening.strip().removeprefix("ANSI ") if ".cpg" in files else ""
    try:
        return codecs.lookup(f"cp{stated}" if stated.isdigit() else stated).name
    except LookupError:
        records = files[".dbf"].head if ".dbf" in files else b""
        return "utf-8" if b"\xc3" in records[32:] else "cp1252"
