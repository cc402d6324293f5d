import os
import re
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=20_000)


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def browser():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip("no Chromium on the PATH; install it, or set CHROMIUM")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=path, args=["--enable-unsafe-swiftshader"])
        yield launched
        launched.close()


@dataclass
class Server:
    url: str
    workspace: Path
    log: Path


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    """`mohoscope serve` on a free port of loopback, with a workspace of its own."""
    folder = tmp_path_factory.mktemp("server")
    log = folder / "log.txt"
    with log.open("w") as output:
        process = subprocess.Popen(
            [sys.executable, "-m", "dashboard", "serve", "--port", "0", "--no-browser"],
            env={**os.environ, "MOHOSCOPE_WORKSPACE": str(folder / "workspace")},
            cwd=Path(__file__).parents[2],
            stdout=output,
            stderr=output,
        )
    try:
        deadline = time.monotonic() + 90
        while not (address := re.search(r"http://127\.0\.0\.1:\d+", log.read_text())):
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield Server(address[0], folder / "workspace", log)
    finally:
        process.terminate()
        process.wait(30)


@pytest.fixture
def page(browser, server):
    """A page whose `goto` takes a path. It fails on a script error or a request to another host."""
    context = browser.new_context(viewport={"width": 1440, "height": 900}, base_url=server.url)
    opened, faults = context.new_page(), []
    opened.on("pageerror", lambda error: faults.append(str(error)))
    opened.on("request", lambda r: r.url.startswith((server.url, "data:", "blob:")) or faults.append(r.url))
    logged = len(server.log.read_text())
    yield opened
    context.close()
    assert not faults
    assert "Traceback" not in server.log.read_text()[logged:], server.log.read_text()[logged:]
