"""Formats that are recognised but not read, each with a way to convert it."""

import re
from typing import NamedTuple

from compute.formats.files.input_file import InputFile

__all__: list[str] = []


class _Unread(NamedTuple):
    opening: bytes  # a pattern for the first bytes
    title: str
    cure: str


_TO_GEOTIFF = "convert it to GeoTIFF or netCDF with gdal_translate"
_TO_QUAKEML = "convert it to QuakeML with ObsPy's read_events and write"
_TO_MINISEED = "convert it to miniSEED or SAC with ObsPy's read and write"
_TO_STATIONXML = "convert it to StationXML with ObsPy's read_inventory and write"
_TO_TABLE = "save its arrays as CSV or netCDF"
_UNREAD = (
    _Unread(rb"MS\x03", "miniSEED 3", "convert it to miniSEED 2 with pymseed or libmseed"),
    _Unread(rb"\xd0\xcf\x11\xe0", "an old Excel workbook", "save it as .xlsx or CSV"),
    _Unread(rb"GRIB...[\x01\x02]|GRIB..\x00\x02", "GRIB", "convert it to netCDF with cdo -f nc copy"),
    _Unread(rb"\x0e\x03\x13\x01", "HDF4", _TO_GEOTIFF),
    _Unread(rb"DS(AA\s|BB|RB)", "a Surfer grid", _TO_GEOTIFF),
    _Unread(rb"(?i)\s*ncols\s+\d+\s+nrows\s", "an Esri ASCII grid", _TO_GEOTIFF),
    _Unread(rb"MATLAB \d\.\d MAT", "a MATLAB file", _TO_TABLE),
    _Unread(rb"\x93NUMPY", "a NumPy array", _TO_TABLE),
    _Unread(rb"\x80[\x02-\x05][\x95c}\]]", "a Python pickle", _TO_TABLE),
    _Unread(rb"PAR1\x15", "Parquet", "save it as CSV with pandas"),
    _Unread(rb"SQLite format 3", "a GeoPackage or SQLite database", "convert it to GeoJSON with ogr2ogr"),
    _Unread(rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd", "a 7z, RAR or Zstandard archive", "unpack it first"),
    _Unread(rb"(.{0,2000}\n)?WID[12] ", "GSE", _TO_MINISEED),
    _Unread(rb"\x55\x3a.\x00|\x3a\x55\x00", "SEG-2", _TO_MINISEED),
    _Unread(rb"43981 +\d", "a Q file of Seismic Handler", _TO_MINISEED),
    _Unread(rb"TIMESERIES \S+, \d+ samples", "a time series as text", _TO_MINISEED),
    _Unread(rb".{0,300}<seiscomp", "SeisComP XML", "convert it to QuakeML or StationXML with ObsPy"),
    _Unread(rb"(#[^\n]*\n)*B050F03 ", "a RESP file", _TO_STATIONXML),
    _Unread(rb"(\*[^\n]*\n)*ZEROS\s+\d", "a SAC file of poles and zeros", "give the response as StationXML"),
    _Unread(rb'NLLOC "', "a NonLinLoc location", _TO_QUAKEML),
    _Unread(rb" (19|20)\d\d [ \d]{4}.[ \d]{4} [ \d.]{4}[ A-Z][LRD][^\n]{57}1\r?\n", "Nordic", _TO_QUAKEML),
    _Unread(
        rb"\(a[46], ?f7\.4, ?a1,", "a station file of VELEST", "write it as station, lat, lon, elevation"
    ),
    _Unread(
        rb"(?i)(\xef\xbb\xbf)?WKT[,;\t](?![^\n]*(lat|\by\b))",
        "a table of WKT geometries",
        "export it as GeoJSON, or as CSV with GEOMETRY=AS_XY",
    ),
    _Unread(rb".{0,200}<VTKFile", "VTK's XML", "give it as netCDF"),
)


def why_unread(source: InputFile) -> str | None:
    """The rest of a sentence that begins with the file's name; None if its format is not among these."""
    found = next((each for each in _UNREAD if re.match(each.opening, source.head, re.DOTALL)), None)
    return None if found is None else f"is {found.title}, which is not read; {found.cure}"
