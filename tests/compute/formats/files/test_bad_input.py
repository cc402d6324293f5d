"""Damaged, oversized and hostile files give one clear error."""

import gzip
import io
import tarfile
import tracemalloc
import zipfile

import h5py
import netCDF4
import numpy as np
import openpyxl
import pytest
import tifffile
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from compute.errors import InputError
from compute.formats import limits, open_model, write
from compute.formats.models.subset import column
from compute.formats.options import ReadOptions
from compute.formats.reading import open_item

TABLE = "lon,lat,moho\n" + "".join(f"{x},{y},{30 + x}\n" for x in range(8, 12) for y in range(45, 48))
BINARY = ("3.nc", "4.nc", "own.nc", "a.tif", "a.xlsx", "a.zip", "a.csv.gz", "a.vtk")
TEXT = ("a.csv", "a.geocsv", "a.nd", "a.mod", "a.nll", "MOD", "a.geojson", "stations.xml")


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    coords = {"depth": [0.0, 10], "latitude": [45.0, 46, 47], "longitude": [8.0, 9, 10]}
    cube = xr.DataArray(np.linspace(3, 4, 18).reshape(2, 3, 3), coords, name="vs")
    cube.to_netcdf(folder / "3.nc", format="NETCDF3_CLASSIC")
    cube.to_netcdf(folder / "4.nc")
    model = open_model(folder / "4.nc")
    for name in ("own.nc", "a.geocsv", "a.vtk", "a.nd", "a.mod", "a.nll"):
        write(model if name in ("own.nc", "a.geocsv", "a.vtk") else column(model, 9, 46), folder / name)
    tags = [
        (33550, "d", 3, (1, 1, 0)),
        (33922, "d", 6, (0, 0, 0, 9, 47, 0)),
        (34735, "H", 8, [1, 1, 0, 1, 2048, 0, 1, 4326]),
    ]
    tifffile.imwrite(folder / "a.tif", np.full((8, 8), 1500, "i2"), extratags=tags)
    book = openpyxl.Workbook()
    for line in TABLE.split():
        book.active.append(line.split(","))
    book.save(folder / "a.xlsx")
    with zipfile.ZipFile(folder / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", TABLE)
    (folder / "a.csv.gz").write_bytes(gzip.compress(TABLE.encode()))
    (folder / "a.csv").write_text(TABLE)
    (folder / "MOD").write_text("1.0 2 2 2\n0 10\n0 10\n0 10\n0 0 0\n" + "6.0 6.1\n" * 4)
    (folder / "a.geojson").write_text('{"type": "LineString", "coordinates": [[9, 46], [10, 47]]}')
    (folder / "stations.xml").write_text(
        '<FDSNStationXML><Network code="CH"><Station code="A"><Latitude>46</Latitude>'
        "<Longitude>9</Longitude><Elevation>5</Elevation></Station></Network></FDSNStationXML>"
    )
    return folder


def opened(path):
    return open_item(path, ReadOptions(origin=(9, 46)) if path.name == "MOD" else ReadOptions())


@pytest.mark.parametrize("name", BINARY + TEXT)
@settings(max_examples=25)
@given(
    changes=st.lists(
        st.tuples(st.floats(0, 1, exclude_max=True), st.binary(max_size=4), st.integers(0, 4)),
        min_size=1,
        max_size=4,
    )
)
def test_damaged_bytes_give_the_clear_error_and_no_other(samples, tmp_path_factory, name, changes):
    data = bytearray((samples / name).read_bytes())
    for where, new, length in changes:
        start = int(where * len(data))
        data[start : start + length] = new
    path = tmp_path_factory.mktemp("damaged") / name
    path.write_bytes(data)
    try:
        assert opened(path).dataset.data_vars
    except InputError as error:
        assert "\n" not in str(error) and str(error).endswith(".")
        assert name.removesuffix(".gz").split(".")[0] in str(error) and str(path.parent) not in str(error)


@pytest.mark.parametrize("name", [*BINARY, "MOD", "a.geojson", "stations.xml"])
@pytest.mark.parametrize("kept", [0, 0.02, 0.5, 0.93])
def test_a_truncated_file_is_refused(samples, tmp_path, name, kept):
    assert opened(samples / name).dataset.data_vars
    data = (samples / name).read_bytes()
    (tmp_path / name).write_bytes(data[: int(kept * len(data))])
    with pytest.raises(InputError, match=name.removesuffix(".gz")):
        opened(tmp_path / name)


@pytest.mark.parametrize("format", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"])
@pytest.mark.parametrize("unlimited", [[], ["depth"]])
def test_classic_netcdf_that_lacks_only_its_last_value_is_refused(samples, tmp_path, format, unlimited):
    path = tmp_path / "cut.nc"
    xr.load_dataset(samples / "3.nc").to_netcdf(
        path, format=format, engine="netcdf4", unlimited_dims=unlimited
    )
    assert open_model(path).sample("vs", 10, 47, 10) == 4
    path.write_bytes(path.read_bytes()[:-4])
    with pytest.raises(InputError, match="truncated"):
        open_model(path)


@pytest.mark.parametrize(
    "content",
    [b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", b"Dear colleague,\nhere is the model.\n", b"{}", b"<html></html>"],
)
def test_an_unknown_file_is_refused(tmp_path, content):
    (tmp_path / "model.nc").write_bytes(content)
    with pytest.raises(InputError, match=r"model\.nc .*no known format"):
        open_model(tmp_path / "model.nc")


def test_too_many_cells_are_refused_before_they_are_allocated(tmp_path):
    with netCDF4.Dataset(tmp_path / "huge.nc", "w") as file:
        for name in ("depth", "latitude", "longitude"):
            file.createDimension(name, 2000)
        file.createVariable("vs", "f4", tuple(file.dimensions), chunksizes=(10, 10, 10))
    (tmp_path / "huge.hdr").write_text("2000 2000 2000 0 0 0 1 1 1 VELOCITY FLOAT\nTRANSFORM GLOBAL\n")
    (tmp_path / "huge.buf").write_bytes(b"1234")
    tracemalloc.start()
    for name in ("huge.nc", "huge.hdr"):
        with pytest.raises(InputError, match="8,000,000,000 cells, past the limit"):
            open_model(tmp_path / name)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6


def test_the_limits_admit_a_cube_of_two_gigabytes():
    assert min(limits.FILE_BYTES, limits.UNPACKED_BYTES, 4 * limits.CELLS) > 2 * 2**30


@pytest.mark.parametrize(
    ("limit", "name"),
    [
        ("FILE_BYTES", "3.nc"),
        ("UNPACKED_BYTES", "a.zip"),
        ("UNPACKED_BYTES", "a.csv.gz"),
        ("MARKUP_BYTES", "a.xlsx"),
    ],
)
def test_sizes_past_a_limit_are_refused(samples, monkeypatch, limit, name):
    monkeypatch.setattr(limits, limit, 50)
    with pytest.raises(InputError, match="past the limit"):
        open_model(samples / name)


@pytest.mark.parametrize("member", ["../escaped.csv", "a/../../escaped.csv", "..\\escaped.csv", "ABSOLUTE"])
def test_a_member_cannot_leave_its_archive(tmp_path, member):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr(zipfile.ZipInfo(member.replace("ABSOLUTE", str(tmp_path / "escaped.csv"))), TABLE)
    with pytest.raises(InputError, match="points outside"):
        open_model(tmp_path / "a.zip")
    assert not list(tmp_path.parent.rglob("escaped.csv"))


def test_a_link_in_an_archive_is_not_followed(samples, tmp_path):
    with tarfile.open(tmp_path / "a.tar.gz", "w:gz") as archive:
        link = tarfile.TarInfo("moho.csv")
        link.type, link.linkname = tarfile.SYMTYPE, str(samples / "a.csv")
        archive.addfile(link, io.BytesIO())
    with pytest.raises(InputError, match="no files"):
        open_model(tmp_path / "a.tar.gz")


def test_hdf5_may_not_read_other_files(samples, tmp_path):
    with h5py.File(tmp_path / "link.nc", "w") as file:
        file["vs"] = h5py.ExternalLink(str(samples / "4.nc"), "vs")
    with h5py.File(tmp_path / "raw.nc", "w") as file:
        file.create_dataset("vs", (4, 4), "u1", external=[(str(samples / "a.csv"), 0, 16)])
    for name in ("link.nc", "raw.nc"):
        with pytest.raises(InputError, match="from other files"):
            open_model(tmp_path / name)


@pytest.mark.parametrize(
    ("option", "value"),
    [("origin", "north"), ("unit", "furlong"), ("encoding", "zip"), ("colour", "red"), ("spacing", "nan")],
)
def test_a_bad_option_is_named(samples, option, value):
    with pytest.raises(InputError, match=f"--{option}"):
        open_model(samples / "a.csv", **{option: value})


def test_a_heap_that_would_hang_hdf5_is_refused(samples, tmp_path):
    data = bytearray((samples / "own.nc").read_bytes())
    first = data.index(b"GCOL") + 16
    data[first : first + 16] = bytes(16)
    (tmp_path / "a.nc").write_bytes(data)
    with pytest.raises(InputError, match="damaged heap"):
        open_model(tmp_path / "a.nc")
