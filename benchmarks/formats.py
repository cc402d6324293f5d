"""Reading a long table against pandas, and the memory and sections of a large cube.

python -m benchmarks.formats

The files are synthetic and take 0.8 GB in the temporary folder.
"""

import multiprocessing
import tempfile
import timeit
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from compute.earth import catalogue
from compute.formats import open_model


def synthetic_cube(depths: int, rows: int, columns: int) -> xr.DataArray:
    coords = {
        "depth": np.linspace(0, 99, depths),
        "latitude": np.linspace(43, 49, rows).round(6),
        "longitude": np.linspace(4, 17, columns).round(6),
    }
    values = 3 + np.random.default_rng(0).random((depths, rows, columns), dtype=np.float32)
    return xr.DataArray(values, coords, name="vs", attrs={"units": "km/s"})


def least_times(*calls: Callable[[], object], repeat: int) -> np.ndarray:
    """The calls take turns, so that a busy machine slows them alike."""
    return np.min([[timeit.timeit(call, number=1) for call in calls] for _ in range(repeat)], axis=0)


def tables(folder: Path) -> None:
    cube = synthetic_cube(50, 250, 400).astype(float).round(4).to_dataframe().reset_index().round(4)
    surface = synthetic_cube(1, 2000, 2500)[0].astype(float).drop_vars("depth").rename("moho") * 10
    padded = surface.where(surface < 38).round(3).to_dataframe().reset_index()
    cases = {
        "cube as CSV": (cube, {"sep": ","}, {}),
        "Moho with NaN, spaces, no header": (
            padded[["longitude", "latitude", "moho"]],
            {"sep": " ", "header": False, "na_rep": "NaN"},
            {"sep": r"\s+", "header": None},
        ),
    }
    for name, (frame, writing, reading) in cases.items():
        path = folder / "table.txt"
        frame.to_csv(path, index=False, **writing)
        ours, peer = least_times(
            lambda path=path: open_model(path, field="moho"),
            lambda path=path, reading=reading: pd.read_csv(path, **reading),
            repeat=5,
        )
        print(
            f"{len(frame):,} rows, {name}: {ours:.2f} s, pandas {peer:.2f} s, "
            f"ratio {ours / peer:.2f} (target 2)"
        )


def resident(key: str) -> int:
    """Bytes now (VmRSS) or at the peak (VmHWM), on Linux."""
    status = dict(line.split(":") for line in Path("/proc/self/status").read_text().splitlines())
    return 1024 * int(status[key].split()[0])


def peak_memory(path: Path) -> tuple[int, int, float]:
    before = resident("VmRSS")
    seconds = timeit.timeit(lambda: open_model(path).section("vs", catalogue.profile("EGT")), number=1)
    return before, resident("VmHWM"), seconds


def cubes(folder: Path) -> None:
    cube = synthetic_cube(100, 625, 800)
    cube.to_netcdf(folder / "large.nc")
    awkward = (cube * 1000).assign_attrs(units="m/s")[::-1, ::-1].transpose("longitude", "latitude", "depth")
    awkward.to_netcdf(folder / "awkward.nc", encoding={"vs": {"_FillValue": 99999.0}})
    synthetic_cube(50, 250, 400).to_netcdf(folder / "small.nc")
    for file, name in (("large.nc", "as stored"), ("awkward.nc", "in m/s, reversed and transposed")):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            before, peak, seconds = fresh.submit(peak_memory, folder / file).result()
        print(
            f"{cube.size:,} cells ({cube.nbytes / 1e6:.0f} MB), {name}: opens in {seconds:.1f} s and "
            f"{(peak - before) / cube.nbytes:.2f} times its size; "
            f"{peak / cube.nbytes:.2f} with Python (target 3)"
        )
    profile = catalogue.profile("ECORS-CROP")
    models = [open_model(folder / f"{n}.nc") for n in ("large", "small")]
    large, small = least_times(
        *(lambda model=model: model.section("vs", profile) for model in models), repeat=50
    )
    print(
        f"A section: {large * 1e3:.1f} ms, and {small * 1e3:.1f} ms from a tenth of the cells, "
        f"ratio {large / small:.2f}"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        tables(Path(scratch))
        cubes(Path(scratch))
