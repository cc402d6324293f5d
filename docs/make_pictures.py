"""Remakes the manual's pictures: python -m docs.make_pictures [NAME ...]

All of them take a quarter of an hour on two cores. `screens` needs Chromium, and `joint` and `station` the
third-party files in MOHOSCOPE_FIELD_DATA.
"""

import contextlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from PIL import Image

import mohoscope
from benchmarks import joint, station
from compute import studies
from dashboard.cli import main as command
from docs import tutorials

_FOLDER = Path(__file__).resolve().with_name("pictures")
_WIDTH = 1000  # pixels, of a figure that is 174 mm wide
_PRINTED_WIDTH = 2740
_SCREENS = {
    "explore": "/",
    "misfit": "/misfit?models=epcrust,litho1,iasp91",
    "receivers": "/receivers",
}
_DEMOS = ("converted-wave", "teleseismic", "reflector", "waveform", "delay-time")


def of_tutorials() -> None:
    for page in tutorials.TUTORIALS:
        tutorials.run(page)


def of_demo(name: str) -> None:
    with ThreadPoolExecutor() as threads:
        result = studies.run_demo(name, executor=threads)
    print(name, dict(result.summary))
    mohoscope.plot(result, width="medium").savefig(f"{name}.png")


def _with_gravity(model: str, field: str, picture: str, *flags: str) -> None:
    with contextlib.suppress(SystemExit):
        command(
            [
                "section",
                model,
                field,
                "--profile",
                "ECORS-CROP",
                "--gravity",
                "egm2008",
                *flags,
                "-o",
                picture,
            ]
        )


def of_joint() -> None:
    model = joint.alps(0).item
    mohoscope.write(model, "alps.nc")
    mohoscope.plot(model.map("vs", 4, shape=(300, 450)), limits=(2, 4)).savefig("joint.png")
    _with_gravity("alps.nc", "vs", "joint-section.png", "--min", "3", "--max", "4.6")


def of_station() -> None:
    curve = mohoscope.open_observations(station.CURVE).with_attrs(citation="its dispersion at SNU")
    result = mohoscope.run("station", data="snu-rf", dispersion=curve)
    mohoscope.plot(result, model="iasp91").savefig("station.png")


def of_screens() -> None:
    from playwright.sync_api import sync_playwright

    serve = [sys.executable, "-m", "dashboard", "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(serve, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as server:
        try:
            address = next(
                found[0] for line in server.stdout or () if (found := re.search(r"http://[\d.:]+", line))
            )
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page(viewport={"width": 1440, "height": 900})
                for name, path in _SCREENS.items():
                    page.goto(address + path, wait_until="networkidle")
                    page.wait_for_timeout(10_000)
                    page.screenshot(path=f"{name}.png")
        finally:
            server.terminate()


MAKERS: dict[str, Callable[[], None]] = {
    "tutorials": of_tutorials,
    "screens": of_screens,
    "gravity": partial(_with_gravity, "epcrust", "density", "gravity.png"),
    "joint": of_joint,
    "station": of_station,
    **{name: partial(of_demo, name) for name in _DEMOS},
}


def _keep(path: Path) -> None:
    """Small, since the wheel carries it."""
    picture = Image.open(path).convert("RGB")
    if path.stem not in _SCREENS:
        size = [round(side * _WIDTH / _PRINTED_WIDTH) for side in picture.size]
        picture = picture.resize((size[0], size[1]), Image.Resampling.LANCZOS)
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3, dither=Image.Dither.NONE).save(
        _FOLDER / path.name, optimize=True
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    os.environ["PYTHONPATH"] = str(_FOLDER.parents[1])
    for wanted in sys.argv[1:] or MAKERS:
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            os.environ["MOHOSCOPE_WORKSPACE"] = str(Path(scratch, "workspace"))
            MAKERS[wanted]()
            for made in Path().glob("*.png"):
                _keep(made)
