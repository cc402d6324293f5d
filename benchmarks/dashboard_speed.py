"""Sections against SciPy, and the dashboard's callbacks as a browser meets them.

    python -m benchmarks.dashboard_speed

The comparison and the scoreboard need the field data (MOHOSCOPE_FIELD_DATA) for four of their models.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
import timeit
import urllib.request
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import xarray as xr
from scipy.interpolate import RegularGridInterpolator

import compute
from compute.earth import catalogue
from dashboard.features.compare.view import CompareView
from dashboard.features.misfit.view import MisfitView
from dashboard.features.receivers.view import ReceiversView
from dashboard.features.three_d.view import ThreeDView
from dashboard.views.base import View
from dashboard.views.model import ModelView
from dashboard.workspace.library import Library

FIELD = Path(os.environ.get("MOHOSCOPE_FIELD_DATA", "../shared/field"))
MODELS = {
    "eucrust07": "eucrust07/ds01.txt",
    "crust1": "crust1.0",
    "grad": "grad2009-moho/Europe_moho_depth_2007.grd",
    "spada": "spada2013-moho/Spada_moho.dat",
}


def median_ms(work: Callable[[], object], repeats: int = 15) -> float:
    work()
    return 1000 * float(np.median(timeit.repeat(work, number=1, repeat=repeats)))


def synthetic_cube(shape: tuple[int, int, int]) -> compute.Model:
    spans = {"depth": (0, 70), "latitude": (43, 49), "longitude": (4, 17)}
    axes = {name: np.linspace(*span, count) for (name, span), count in zip(spans.items(), shape, strict=True)}
    depth, latitude, longitude = np.ix_(*(axis.astype(np.float32) for axis in axes.values()))
    vs = 3 + depth / 50 + 0.2 * np.sin(2 * latitude) * np.cos(longitude)
    return compute.Model(xr.Dataset({"vs": (tuple(axes), vs)}, axes, {"synthetic": 1}))


def section_against_scipy() -> None:
    model = synthetic_cube((36, 331, 421))
    profile = catalogue.profile("ECORS-CROP")
    data = model.dataset
    cut = model.section("vs", profile)
    peer = RegularGridInterpolator([data[name].values for name in data.vs.dims], data.vs.values)
    points = np.stack(
        np.broadcast_arrays(cut.depth.values[:, None], cut.latitude.values, cut.longitude.values), -1
    )
    assert np.allclose(peer(points), cut.vs, atol=1e-5)
    ours = median_ms(lambda: model.section("vs", profile), 60)
    theirs = median_ms(lambda: peer(points), 60)
    print(f"500×200 section: {ours:.2f} ms, SciPy {theirs:.2f} ms, {theirs / ours:.1f} times as fast")


class Client:
    """Posts a callback's request, as the page does."""

    def __init__(self, address: str) -> None:
        self.address = address
        with urllib.request.urlopen(f"{address}/_dash-dependencies") as response:
            self.callbacks = json.load(response)

    def call(self, output: str, view: View) -> bytes:
        (callback,) = (each for each in self.callbacks if output in each["output"])

        def filled(dependency: dict[str, Any]) -> dict[str, Any]:
            if not dependency["id"].startswith("{"):
                return {**dependency, "value": None}
            identifier = json.loads(dependency["id"])
            return {**dependency, "id": identifier, "value": getattr(view, identifier["key"])}

        outputs = [
            dict(zip(("id", "property"), part.split("."), strict=True))
            for part in callback["output"].strip(".").split("...")
        ]
        body = {
            "output": callback["output"],
            "outputs": outputs,
            "inputs": list(map(filled, callback["inputs"])),
            "state": list(map(filled, callback["state"])),
            "changedPropIds": [],
        }
        request = urllib.request.Request(
            f"{self.address}/_dash-update-component",
            json.dumps(body).encode(),
            {"Content-Type": "application/json", "Origin": self.address},
        )
        with urllib.request.urlopen(request) as response:
            answer = response.read()
        assert b'"message"' not in answer and b"toast" not in answer, answer[-500:]
        return answer

    def report(self, title: str, output: str, view: View) -> None:
        started = time.perf_counter()
        size = len(self.call(output, view)) / 1000
        first = 1000 * (time.perf_counter() - started)
        warm = median_ms(lambda: self.call(output, view))
        print(f"{title}: first {first:.0f} ms, warm {warm:.0f} ms, {size:.0f} kB")


def drag(client: Client) -> None:
    """Each step has a Moho that the server has not seen."""
    for name in ("epcrust", "litho1"):
        client.report(
            f"{name} with gravity", "explore-section.figure", ModelView(model=name, gravity="egm2008")
        )
        depths = iter(np.arange(20, 40, 0.5))

        def step(name: str = name, depths: Iterator[float] = depths) -> None:
            handles = f"86,32 130,35 173,39 216,{next(depths):g} 260,30 303,35"
            for part in ("section", "probe"):
                client.call(f"explore-{part}.figure", ModelView(model=name, gravity="egm2008", moho=handles))

        print(f"{name}, a step of a drag, section and then probe: {median_ms(step):.0f} ms (target 150)")


def callbacks(workspace: Path) -> None:
    library = Library(workspace)
    library.save(synthetic_cube((125, 500, 800)), "cube")
    for name, file in MODELS.items():
        library.save(compute.open_model(FIELD / "models" / file, field="moho"), name)
    library.save(
        compute.open_observations(FIELD / "observations/michailos2023-moho/moho_depths_all.dat"), "picks"
    )
    command = [sys.executable, "-m", "dashboard", "serve", "--port", "0", "--no-browser"]
    environment = {
        **os.environ,
        "MOHOSCOPE_WORKSPACE": str(workspace),
        "NUMBA_CACHE_DIR": str(workspace / "numba"),
    }
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as server:
        try:
            found = next(filter(None, (re.search(r"http://[\d.:]+", line) for line in server.stderr)))
            client = Client(found[0])
            for name in ("epcrust", "litho1"):
                for part in ("map", "section", "probe"):
                    client.report(f"{name} {part}", f"explore-{part}.figure", ModelView(model=name))
            family = [process := psutil.Process(server.pid), *process.children(recursive=True)]
            print("Idle memory, MB: " + " + ".join(f"{each.memory_info().rss / 1e6:.0f}" for each in family))
            drag(client)
            six = MisfitView(models=("epcrust", "litho1", *MODELS), data=("picks", "alps-hk-2020"))
            client.report("Six-model scoreboard (first: empty cache)", "misfit-board.children", six)
            four = CompareView(models=("epcrust", "litho1", "crust1", "eucrust07"), field="vp")
            client.report("Four-model section", "compare-figure.figure", four)
            client.report("Four-model map", "compare-figure.figure", four.but(mode="map"))
            client.report("Two-model section", "compare-figure.figure", CompareView())
            client.report("3-D view", "block-figure.figure", ThreeDView())
            client.report("SNU's traces", "receivers-gather.figure", ReceiversView(data="snu-rf"))
            client.report(
                "3-D view of 50 million cells", "block-figure.figure", ThreeDView(model="cube", iso=3.6)
            )
        finally:
            server.terminate()


if __name__ == "__main__":
    section_against_scipy()
    with tempfile.TemporaryDirectory() as folder:
        callbacks(Path(folder))
