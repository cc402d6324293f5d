"""The table of formats. A new format is one module and one row."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import xarray as xr

from compute.formats.containers import csv_writer, geocsv, geojson, native, netcdf, plain_table
from compute.formats.files import xml_elements
from compute.formats.files.input_file import InputFile
from compute.formats.models import (
    crust1,
    fmtomo,
    geotiff,
    nonlinloc,
    onedim,
    onedim_writers,
    rayinvr,
    simulps,
    vtk,
)
from compute.formats.observations import (
    dispersion,
    fmtomo_picks,
    isc,
    miniseed,
    moment_tensors,
    quakeml_picks,
    record_sections,
    rf_hdf5,
    sac,
    surf96,
    waveforms,
)
from compute.formats.options import Reading

__all__: list[str] = []


@dataclass(frozen=True)
class Format:
    """`read` takes one file; `read_all` takes all the files of the format at once, and of its `companions`.

    Both give datasets: a model, or observations with the attribute `kind`.
    `siblings` are endings of files that are picked up beside a named one, and `partners` finds others.
    In a folder with files of an `exclusive` format the others are passed over, since traces lie among
    lists, logs and results.
    """

    name: str
    title: str
    detect: Callable[[InputFile], bool]
    read: Callable[[InputFile, Reading], xr.Dataset] | None = None
    read_all: Callable[[list[InputFile], Reading], list[xr.Dataset]] | None = None
    companions: tuple[str, ...] = ()
    siblings: tuple[str, ...] = ()
    exclusive: bool = False
    partners: Callable[[Path], list[Path]] | None = None


# The first row that detects a file reads it, so the plain table comes last.
FORMATS = (
    Format("sac", "SAC", sac.detect, read_all=sac.read, exclusive=True),
    Format(
        "miniseed",
        "miniSEED",
        miniseed.detect,
        read_all=miniseed.read,
        companions=("stationxml", "quakeml"),
        exclusive=True,
    ),
    Format(
        record_sections.KIND,
        "record section",
        record_sections.detect_segy,
        read_all=record_sections.read,
        exclusive=True,
    ),
    Format("rf-hdf5", "rf HDF5", rf_hdf5.detect, read_all=rf_hdf5.read, exclusive=True),
    Format("netcdf", "netCDF", netcdf.detect, netcdf.read),
    Format("geotiff", "GeoTIFF", geotiff.detect, geotiff.read),
    Format("vtk", "VTK", vtk.detect, vtk.read),
    Format(
        "nonlinloc", "NonLinLoc grid", nonlinloc.detect, read_all=nonlinloc.read, siblings=(".hdr", ".buf")
    ),
    Format(
        "crust1", "CRUST1.0", crust1.detect, read_all=crust1.read, siblings=(".bnds", ".vp", ".vs", ".rho")
    ),
    Format("isf", "ISF bulletin", isc.detect, isc.read),
    Format("isc-csv", "ISC arrivals", isc.detect_csv, isc.read_csv),
    Format("isc-stations", "ISC stations", isc.detect_stations, isc.read_stations),
    Format("stationxml", "StationXML", xml_elements.detect_stations, xml_elements.read_stations),
    Format("quakeml", "QuakeML", xml_elements.detect_events, read_all=quakeml_picks.read),
    Format("geojson", "GeoJSON", geojson.detect, geojson.read),
    Format("geocsv", "GeoCSV", geocsv.detect, geocsv.read),
    Format(
        "fmtomo-picks",
        "FMTOMO picks",
        fmtomo_picks.detect,
        read_all=fmtomo_picks.read,
        exclusive=True,
        partners=fmtomo_picks.partners,
    ),
    Format(
        "fmtomo",
        "FMTOMO model",
        fmtomo.detect,
        read_all=fmtomo.read,
        exclusive=True,
        partners=fmtomo.partners,
    ),
    Format("rayinvr-picks", "rayinvr picks", rayinvr.detect_picks, rayinvr.read_picks, exclusive=True),
    Format("rayinvr", "rayinvr model", rayinvr.detect_model, rayinvr.read_model, exclusive=True),
    Format(
        waveforms.KIND,
        "waveforms",
        waveforms.detect_dataless,
        read_all=waveforms.read,
        companions=("miniseed", "sac", "stationxml", "quakeml", moment_tensors.KIND),
        exclusive=True,
    ),
    Format(moment_tensors.KIND, "NDK", moment_tensors.detect_ndk, moment_tensors.read),
    Format("period-columns", "table of periods", dispersion.detect_listed, dispersion.read_listed),
    Format("surf96", "CPS SURF96", surf96.detect, surf96.read),
    Format("simulps", "SIMULPS", simulps.detect, simulps.read),
    Format("model96", "CPS model96", onedim.detect_model96, onedim.read_model96),
    Format("layers", "NonLinLoc layers", onedim.detect_layers, onedim.read_layers),
    Format("taup", "TauP model", onedim.detect_taup, onedim.read_taup),
    Format("table", "table", plain_table.detect, plain_table.read),
)

WRITERS: dict[str, Callable[[xr.Dataset, Path], None]] = {
    ".nc": native.write,
    ".csv": csv_writer.write_csv,
    ".geocsv": geocsv.write,
    ".vtk": vtk.write,
    ".geojson": geojson.write,
    ".tvel": onedim_writers.write_tvel,
    ".nd": onedim_writers.write_nd,
    ".mod": onedim_writers.write_model96,
    ".nll": onedim_writers.write_layers,
    ".zip": sac.write_archive,
}
