"""GeoTIFF: one map, in degrees or in a projection that has an EPSG code."""

import re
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
        if page.samplesperpixel > 1 and page.dtype == np.uint8:
            raise reading.error("is a colour picture, not a grid of values; export the values themselves")
        values = page.asarray()
        if page.samplesperpixel > 1:
            reading.note(f"The first of {page.samplesperpixel} bands was read.")
            values = values.take(0, axis=page.axes.index("S"))
        nodata = page.tags.valueof("GDAL_NODATA")
        metadata = str(page.tags.valueof("GDAL_METADATA", ""))
    values = values.astype(np.result_type(values.dtype, np.float32), copy=False)
    if nodata:
        with np.errstate(over="ignore"):
            values[values == values.dtype.type(str(nodata).replace(",", "."))] = np.nan
    band = dict(reversed(re.findall(r'role="(\w+)"[^>]*>([^<]*)<', metadata)))
    values *= float(band.get("scale", 1))
    values += float(band.get("offset", 0))
    variable = Variable(
        "", values, {"units": band.get("unittype", ""), "long_name": band.get("description", "")}
    )
    east, north, crs = projection.place(Variable("x", x), Variable("y", y), _crs(keys, reading), reading)
    dims = PROJECTED if crs else GEOGRAPHIC
    if north[0] > north[-1]:  # As in nearly every picture, so it is not worth a note.
        north = north[::-1]
        variable = Variable("", values[::-1], variable.attrs)
    variables = {name: (dims, found) for name, found in standardise([variable], reading).items()}
    dataset = gridded(variables, dict(zip(dims, (north, east), strict=True)), reading)
    return dataset.assign_attrs(crs=crs) if crs else dataset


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
    if code == _USER_DEFINED and not reading.options.crs:
        raise reading.question("has a projection without an EPSG code", "crs", "to its PROJ string")
    if code:
        return f"EPSG:{code}"
    return "EPSG:4326" if "GeographicTypeGeoKey" in keys else None
