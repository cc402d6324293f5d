"""Imports all that requests use, before there are threads.

Two threads that first import one package by different doors can each get it half made (CPython issue 83065).
"""

import importlib
import importlib.util
import pkgutil

_OWN = ("compute", "dashboard.drawing", "dashboard.features")
_LIBRARIES = (
    *("netCDF4", "h5py", "lxml.etree", "markdown_it", "openpyxl", "pyproj", "shapefile", "tifffile"),
    *(f"obspy.{part}" for part in ("io.ndk.core", "io.sac", "signal.invsim", "taup")),
    *(f"scipy.{part}" for part in ("interpolate", "ndimage", "optimize", "signal", "spatial")),
)


def preload() -> None:
    names = list(_LIBRARIES)
    if importlib.util.find_spec("dask"):  # Where it is installed, xarray imports it at its first use.
        names.append("dask.array")
    for package in _OWN:
        folders = importlib.import_module(package).__path__
        names += [module.name for module in pkgutil.walk_packages(folders, f"{package}.")]
    for name in names:
        importlib.import_module(name)
