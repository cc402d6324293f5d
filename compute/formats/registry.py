"""The table of formats. A new format is one module and one row."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import xarray as xr

from compute.formats.containers import (
    csv_writer,
    geocsv,
    geojson,
    kml,
    native,
    netcdf,
    plain_table,
    shapefile,
)
from compute.formats.files.input_file import InputFile
from compute.formats.models import (
    crust1,
    fmtomo,
    geotiff,
    model96,
    nonlinloc,
    nonlinloc_layers,
    rayinvr,
    simulps,
    specfem,
    taup,
    tomodd,
    velest,
    vtk,
)
from compute.formats.observations import (
    cmtsolution,
    dispersion,
    dsurftomo,
    fmtomo_picks,
    hypodd,
    icgem,
    isc_arrivals,
    isc_stations,
    isf,
    kinds,
    miniseed,
    moment_tensors,
    ndk,
    quakeml,
    rayinvr_picks,
    record_sections,
    rf_hdf5,
    sac,
    sac_writer,
    segy,
    stationxml,
    surf96,
    waveforms,
    zmap,
)
from compute.formats.options import Reading

__all__: list[str] = []


@dataclass(frozen=True)
class Format:
    """`read` takes one file; `read_all` takes all the files of the format at once, and of its `companions`.

    Both give datasets: a model, or observations with the attribute `kind`.
    `siblings` are endings of files that are picked up beside a named one, and `partners` finds others.
    In a folder with files of an `exclusive` format the others are passed over, since traces lie among
    lists, logs and results. When a model is asked for, that is so only beside a format that `holds_model`.
    A format that `is_bare_table` gives way to the plain table if the user names the columns.
    """

    name: str
    title: str
    detect: Callable[[InputFile], bool]
    read: Callable[[InputFile, Reading], xr.Dataset] | None = None
    read_all: Callable[[list[InputFile], Reading], list[xr.Dataset]] | None = None
    companions: tuple[str, ...] = ()
    siblings: tuple[str, ...] = ()
    exclusive: bool = False
    holds_model: bool = False
    is_bare_table: bool = False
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
        kinds.RECORD_SECTION,
        "record section",
        segy.detect,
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
    Format("isf", "ISF bulletin", isf.detect, isf.read),
    Format("isc-csv", "ISC arrivals", isc_arrivals.detect, isc_arrivals.read),
    Format("isc-stations", "ISC stations", isc_stations.detect, isc_stations.read),
    Format("stationxml", "StationXML", stationxml.detect, stationxml.read),
    Format("quakeml", "QuakeML", quakeml.detect, read_all=quakeml.read),
    Format("geojson", "GeoJSON", geojson.detect, geojson.read),
    Format("kml", "KML", kml.detect, kml.read),
    Format("shapefile", "shapefile", shapefile.detect, read_all=shapefile.read, siblings=shapefile.ENDINGS),
    Format("icgem", "ICGEM grid", icgem.detect, icgem.read),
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
        holds_model=True,
        partners=fmtomo.partners,
    ),
    Format("rayinvr-picks", "rayinvr picks", rayinvr_picks.detect, rayinvr_picks.read, exclusive=True),
    Format("rayinvr", "rayinvr model", rayinvr.detect, rayinvr.read, exclusive=True, holds_model=True),
    Format(
        waveforms.KIND,
        "waveforms",
        waveforms.detect_dataless,
        read_all=waveforms.read,
        companions=("miniseed", "sac", "stationxml", "quakeml", moment_tensors.KIND, "cmtsolution"),
        exclusive=True,
    ),
    Format(moment_tensors.KIND, "NDK", ndk.detect, moment_tensors.read),
    Format("cmtsolution", "CMTSOLUTION", cmtsolution.detect, moment_tensors.read),
    Format("dsurftomo", "DSurfTomo data", dsurftomo.detect, dsurftomo.read),
    Format("zmap", "ZMAP", zmap.detect, zmap.read, is_bare_table=True),
    Format("hypodd", "hypoDD events", hypodd.detect, hypodd.read, is_bare_table=True),
    Format("period-columns", "table of periods", dispersion.detect_listed, dispersion.read_listed),
    Format("surf96", "CPS SURF96", surf96.detect, surf96.read),
    Format("simulps", "SIMULPS", simulps.detect, simulps.read),
    Format("tomodd", "tomoDD model", tomodd.detect, tomodd.read),
    Format("specfem", "SPECFEM3D tomography file", specfem.detect, specfem.read),
    Format("velest", "VELEST model", velest.detect, velest.read),
    Format("model96", "CPS model96", model96.detect, model96.read),
    Format("layers", "NonLinLoc layers", nonlinloc_layers.detect, nonlinloc_layers.read),
    Format("taup", "TauP model", taup.detect, taup.read),
    Format("table", "table", plain_table.detect, plain_table.read),
)

WRITERS: dict[str, Callable[[xr.Dataset, Path], None]] = {
    ".nc": native.write,
    ".csv": csv_writer.write_csv,
    ".geocsv": geocsv.write,
    ".vtk": vtk.write,
    ".geojson": geojson.write,
    ".tvel": taup.write_tvel,
    ".nd": taup.write_nd,
    ".mod": model96.write,
    ".nll": nonlinloc_layers.write,
    ".zip": sac_writer.write_archive,
}
# The formats that can be sent while they are made.
STREAMS: dict[str, Callable[[xr.Dataset], Iterator[bytes]]] = {
    ".csv": csv_writer.stream_csv,
    ".geocsv": geocsv.stream,
}
