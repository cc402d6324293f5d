"""GeoTIFF: maps, in degrees or in a projection that has an EPSG code."""

import html
import re
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from compute.formats import limits
from compute.formats.files.input_file import InputFile
from compute.formats.normalise import projection
from compute.formats.normalise.axes import GEOGRAPHIC, PROJECTED, gridded
from compute.formats.normalise.quantities import standardise
from compute.formats.normalise.variable import Variable
from compute.formats.options import Reading

__all__: list[str] = []

_USER_DEFINED = 32767
_PIXEL_IS_POINT = 2
_PICTURES = (2, 3, 5, 6)  # RGB, a palette, CMYK and YCbCr
_ALPHAS = (1, 2)  # uses of an extra sample
_OVERVIEW = 1  # flags of an image's type
_MASK = 4
_LINEAR_UNITS = {9001: "m", 9002: "ft", 9036: "km"}
_GREENWICH = 8901
_PROJECTED_MODEL = 1


def detect(source: InputFile) -> bool:
    return source.head.startswith((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"))


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    import tifffile

    with tifffile.TiffFile(source.path) as file:
        page: Any = file.pages.first
        limits.check_cells(source.name, page.shape)
        ends = map(sum, zip(page.dataoffsets, page.databytecounts, strict=True))
        if max(ends) > source.size:
            raise reading.error("is truncated; copy it again")
        keys = file.geotiff_metadata or {}
        x, y = _centres(keys, page.imagewidth, page.imagelength, reading)
        if page.photometric in _PICTURES and page.dtype == np.uint8:
            raise reading.error("is a colour picture, not a grid of values; export the values themselves")
        bands = _bands(file, reading)
    unit = {"units": _LINEAR_UNITS.get(keys.get("ProjLinearUnitsGeoKey", 0), "")}
    east, north, crs = projection.place(
        Variable("x", x, unit), Variable("y", y, unit), _crs(keys, reading), reading
    )
    dims = PROJECTED if crs else GEOGRAPHIC
    if north[0] > north[-1]:  # As in nearly every picture, so it is not worth a note.
        north = north[::-1]
        bands = [replace(band, values=band.values[::-1]) for band in bands]
    variables = {name: (dims, found) for name, found in standardise(bands, reading).items()}
    dataset = gridded(variables, dict(zip(dims, (north, east), strict=True)), reading)
    return dataset.assign_attrs(crs=crs) if crs else dataset


def _bands(file: Any, reading: Reading) -> list[Variable]:
    """Each with its own scale, and NaN where the value for no data, an alpha band or a mask says so."""
    page = file.pages.first
    samples = page.asarray()
    samples = np.moveaxis(samples, page.axes.index("S"), 0) if "S" in page.axes else samples[None]
    first_extra = len(samples) - len(page.extrasamples)
    alphas = [index for index, use in enumerate(page.extrasamples, first_extra) if use in _ALPHAS]
    others = [other.aspage() for other in file.pages[1:]]
    whole = [other for other in others if not other.subfiletype & _OVERVIEW]
    masks = [other.asarray() for other in whole if other.subfiletype & _MASK]
    if images := len(whole) - len(masks):
        reading.note(f"The first image was read, and {images} more left out.")
    nodata = page.tags.valueof("GDAL_NODATA")
    metadata = str(page.tags.valueof("GDAL_METADATA", ""))
    bands = []
    for index, band in enumerate(samples):
        if index in alphas:
            continue
        values = band.astype(np.result_type(band.dtype, np.float32), copy=False)
        if nodata:
            with np.errstate(over="ignore"):
                values[values == values.dtype.type(str(nodata).replace(",", "."))] = np.nan
        for mask in [*masks, *samples[alphas]]:
            values[mask == 0] = np.nan
        told = _told_of_band(metadata, index)
        values *= float(told.get("scale", 1))
        values += float(told.get("offset", 0))
        description = told.get("description", "")
        name = (description or f"band_{index + 1}") if index else ""
        bands.append(Variable(name, values, {"units": told.get("unittype", ""), "long_name": description}))
    return bands


def _told_of_band(metadata: str, index: int) -> dict[str, str]:
    """GDAL's items by their role."""
    told = {}
    for attributes, text in re.findall(r"<Item([^>]*)>([^<]*)<", metadata):
        marks = dict(re.findall(r'(\w+)="([^"]*)"', attributes))
        if "role" in marks and int(marks.get("sample", 0)) == index:
            told[marks["role"]] = html.unescape(text)
    return told


def _centres(
    keys: dict[str, Any], width: int, height: int, reading: Reading
) -> tuple[np.ndarray, np.ndarray]:
    if "ModelTransformation" in keys:
        x_terms, y_terms, _, _ = np.reshape(keys["ModelTransformation"], (4, 4))
        dx, shear_x, _, west = x_terms
        shear_y, dy, _, north = y_terms
        if shear_x or shear_y:
            raise reading.error("is a rotated image; warp it to north up first")
    elif "ModelPixelScale" in keys and "ModelTiepoint" in keys:
        column, row, _, x, y, _ = np.ravel(keys["ModelTiepoint"])[:6]
        dx, southward, *_ = keys["ModelPixelScale"]
        dy = -southward
        west = x - column * dx
        north = y - row * dy
    else:
        raise reading.error("is a TIFF that does not say where on Earth it lies; export it as a GeoTIFF")
    half = 0.0 if keys.get("GTRasterTypeGeoKey") == _PIXEL_IS_POINT else 0.5
    return west + (np.arange(width) + half) * dx, north + (np.arange(height) + half) * dy


def _crs(keys: dict[str, Any], reading: Reading) -> str | None:
    code = int(keys.get("ProjectedCSTypeGeoKey", 0))
    is_projected = code or keys.get("GTModelTypeGeoKey") == _PROJECTED_MODEL
    if is_projected and code in (0, _USER_DEFINED) and not reading.options.crs:
        raise reading.question("has a projection without an EPSG code", "crs", "to its PROJ string")
    if code:
        return f"EPSG:{code}"
    code = int(keys.get("GeographicTypeGeoKey", 0))
    if code != _USER_DEFINED:
        return f"EPSG:{code}" if code else None
    meridian = keys.get("GeogPrimeMeridianGeoKey", _GREENWICH)
    is_other = meridian not in (_GREENWICH, _USER_DEFINED) or keys.get("GeogPrimeMeridianLongGeoKey")
    if is_other and not reading.options.crs:
        raise reading.question("counts longitude from another meridian", "crs", "to its PROJ string")
    return "EPSG:4326"
