"""Heavy requests on real servers: they are answered aside, report progress, and stop when abandoned."""

import hashlib
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import psutil
import pytest

from compute import studies
from compute.formats.writing import streamed
from dashboard.app import create_app
from dashboard.settings import Settings
from dashboard.traffic.gate import TICKET
from dashboard.workspace.library import Library
from tests.hosting.rig import Client, free_port, is_gone, procfile, running, until

TABLE = "/download/item?item=cube&ending=.csv"


@pytest.fixture(scope="module")
def large_cube():
    return studies.run("crustal-model").item


@pytest.fixture
def cube(workspace, large_cube):
    Library(workspace).save(large_cube, "cube")


@contextmanager
def served(server, scratch):
    port = free_port()
    serve = (sys.executable, "-m", "dashboard", "serve", "--no-browser", "--port", port)
    command = serve if server == "waitress" else ("sh", "-c", procfile("web"))
    with running(*command, PORT=port, TMPDIR=scratch) as process:
        until(lambda: Client(f"http://127.0.0.1:{port}").send("/healthz"))
        yield process, f"http://127.0.0.1:{port}"


def sides_of(process):
    sides = []
    for child in process.children(recursive=True):
        with suppress(psutil.Error):
            sides += [child] if "dashboard.worker.side" in child.cmdline() else []
    return sides


def is_at_rest(process):
    def seconds():
        return sum(sum(side.cpu_times()[:2]) for side in sides_of(process))

    with suppress(psutil.Error):
        before = seconds()
        time.sleep(0.3)
        return seconds() == before


@pytest.mark.parametrize("server", ["gunicorn", "waitress"])
def test_abandoned_downloads_stop_and_leave_nothing(accounts, cube, server, tmp_path):
    with served(server, tmp_path) as (process, url), ThreadPoolExecutor(8) as pool:
        viewer, other = (Client(url, accounts.issue(name, "token", 1)) for name in ("viewer", "editor"))
        clicks = [pool.submit(viewer.open, TABLE) for _ in range(8)]
        until(lambda: sum(click.done() for click in clicks) == 5)
        answered = [click.result() for click in clicks if click.done()]
        assert sorted(response.status for response in answered) == [200, 429, 429, 429, 429]
        assert len(sides_of(process)) == 1
        assert other.send("/healthz")[0] == other.send("/download/column.csv")[0] == 200
        (side,) = sides_of(process)
        while clicks:
            click = until(lambda: next((click for click in clicks if click.done()), None))
            click.result().close()
            clicks.remove(click)
        with pytest.raises(TimeoutError):  # This one leaves before the first byte.
            viewer.open(
                "/download/comparison.nc?models=litho1,epcrust,cube&field=vp&result=mean", timeout=0.3
            )
        until(lambda: not list(tmp_path.glob("mohoscope-*")) and is_at_rest(process), 30)
        assert is_gone(side) or side.io_counters().write_chars < 300e6  # One whole table has 432 MB.

        viewer.open(TABLE)
        (side,) = sides_of(process)
        side.parent().kill()
        until(lambda: is_gone(side) and not list(tmp_path.glob("mohoscope-*")), 30)


def test_a_heavy_answer_is_the_same_answer(accounts, workspace, monkeypatch):
    Library(workspace).save(studies.run("crustal-model", spacing=3.5).item, "cube")
    app = create_app(Settings(url="http://localhost/moho"))
    links = app.server.extensions["mohoscope"].links
    viewer, holder = app.server.test_client(), app.server.test_client()
    viewer.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {accounts.issue('viewer', 'token', 1)}"
    holder.get(f"/moho/s/{links.open('/', 'editor', {}, 1).id}")

    table = viewer.get(f"/moho{TABLE}")
    expected = b"".join(streamed(Library(workspace).model("cube"), ".csv"))
    assert hashlib.md5(table.data).digest() == hashlib.md5(expected).digest()
    assert "cube.csv" in table.headers["Content-Disposition"]
    (side,) = sides_of(psutil.Process())

    # A link's holder sees no more aside than in the web process.
    assert "nothing called 'cube'" in holder.get("/moho/download/map.png?model=cube").json["error"]

    monkeypatch.setattr("dashboard.traffic.gate._REPORT_AFTER_SECONDS", 0)
    stages = set()
    while (answer := holder.get("/moho/download/map.png", headers={TICKET: "one"})).status_code == 202:
        stages.add(answer.json["stage"])
        assert holder.get("/moho/download/map.pdf", headers={TICKET: "one"}).status_code == 400
    assert answer.data.startswith(b"\x89PNG") and "Drawing the figure" in stages

    assert holder.get("/moho/download/section.png", headers={TICKET: "two"}).status_code == 202
    assert holder.delete("/moho/tickets/two").status_code == 204
    assert app.server.extensions["gate"]._tasks.find("from 127.0.0.1", "two") is None

    broken = viewer.get(f"/moho{TABLE}")
    for each in sides_of(psutil.Process()):
        each.kill()
    with pytest.raises(ValueError, match="process for this request ended"):
        broken.get_data()
    until(lambda: is_gone(side))
    app.server.extensions["gate"].close()


def test_work_that_passes_a_limit_unforeseen_is_killed():
    """The figure's estimate is 250 MB, but the process with its libraries takes more."""
    app = create_app(Settings(public=True, request_megabytes=260))
    answer = app.server.test_client().get("/download/map.png")
    assert answer.status_code == 400 and "stopped at the limit of 260 MB" in answer.json["error"]
    app.server.extensions["gate"].close()
    assert not sides_of(psutil.Process())
