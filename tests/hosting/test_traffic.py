"""The rules of sharing, without a side process."""

import threading
import time
from contextlib import ExitStack

import pytest

from compute import costs
from dashboard.access.guard import CALLBACKS
from dashboard.app import create_app
from dashboard.errors import Refusal
from dashboard.settings import Settings
from dashboard.traffic import shares, sides
from dashboard.traffic.light import SHARED, LightMeter, TooHeavy
from dashboard.traffic.limits import Abandoned, Limits
from dashboard.workspace.database import Database
from tests.hosting.rig import ROOT, TABLE, until

LIMITS = Limits(5, 2000, "MOHOSCOPE_REQUEST")
WIDE_STACK = "/download/receivers/hk.csv?data=snu-rf&thickness=1,300&vpvs=1.2,4"


def metered(has_left=False):
    return costs.metered(LightMeter(SHARED, LIMITS, lambda: has_left))


def test_small_estimates_add_up():
    with metered():
        costs.expect("A part", seconds=0.3)
        with pytest.raises(TooHeavy):
            costs.expect("Another", seconds=0.3)
    costs.expect("Without a meter", seconds=1e9)


def test_work_without_an_estimate_is_moved_or_stopped_by_the_clock(monkeypatch):
    ticks = iter(range(10**6))
    monkeypatch.setattr(time, "thread_time", lambda: next(ticks) * 0.1)
    for has_left, outcome, count in ((False, TooHeavy, 20), (True, Abandoned, 0)):
        done = []
        with pytest.raises(outcome), metered(has_left):
            done.extend(costs.steps(range(100)))
        assert len(done) == pytest.approx(count, abs=1)


def test_what_has_changed_the_workspace_is_never_begun_again(workspace):
    database = Database(workspace)
    with metered():
        database.change("DELETE FROM links")
        costs.expect("The rest", seconds=100)
    with metered(), pytest.raises(TooHeavy):
        costs.expect("The next request", seconds=100)


@pytest.mark.parametrize(
    ("limit", "cause"),
    [
        ({"request_megabytes": 40}, "MB, past the limit of 40 MB"),
        ({"request_minutes": 0.01}, "limit of 0.6 s"),
    ],
)
def test_an_estimate_past_a_limit_is_refused_with_the_cure(limit, cause):
    answer = create_app(Settings(public=True, **limit)).server.test_client().get(WIDE_STACK)
    assert answer.status_code == 400 and cause in answer.json["error"]
    assert "Stacking 39 traces on 2,991 × 561 nodes" in answer.json["error"]
    assert "narrow the ranges" in answer.json["error"]


def test_pages_have_a_rate_limit_of_each_callers_own(accounts, log_in, app):
    app.server.extensions["gate"]._settings = Settings(pages_per_minute=3)
    viewer, editor = log_in("viewer"), log_in("editor")
    assert [viewer.get("/").status_code for _ in range(4)] == [200, 200, 200, 429]
    assert viewer.post(CALLBACKS, json={"output": "page.children"}).status_code == 429
    page = viewer.get("/", headers={"Accept": "text/html"})
    assert page.mimetype == "text/html" and "3 a minute" in page.text and int(page.headers["Retry-After"]) > 2
    assert [viewer.get(path).status_code for path in ("/healthz", "/api/v1/models")] == [200, 200]
    assert viewer.post("/logout").status_code == 303
    uploads = [editor.put(f"/library/upload/{'0' * 32}?name={name}", data=TABLE) for name in "abcde"]
    assert {answer.status_code for answer in uploads} == {204} and editor.get("/").status_code == 200


def test_the_last_threads_are_kept_for_others():
    threads = shares.Threads()
    with ExitStack() as stack:
        with pytest.raises(Refusal, match="your other requests"):
            for _ in range(shares.THREADS):
                stack.enter_context(threads.held("greedy"))
        for _ in range(6):
            stack.enter_context(threads.held("other"))
    with threads.held("greedy"):
        assert f"--threads {shares.THREADS} " in (ROOT / "Procfile").read_text()


def test_many_light_requests_crowd_only_in_company_and_only_for_a_while(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    debts = shares.Debts()
    for _ in range(20):
        debts.charge("greedy", 0.4)
    assert not debts.is_crowding("greedy")
    debts.charge("other", 0.05)
    assert debts.is_crowding("greedy") and not debts.is_crowding("other")
    now[0] += 5
    assert not debts.is_crowding("greedy")


def test_each_caller_has_one_slot_and_a_free_one_goes_to_the_next_who_has_none(monkeypatch):
    monkeypatch.setattr(sides, "SideProcess", lambda *_: None)
    slots = sides.Slots(Settings(heavy_at_once=2), hosted=True)
    served = []
    endings = {name: threading.Event() for name in ("a1", "a2", "b1", "c1")}

    def take(name):
        with slots.taken(name[0], 1, lambda: None):
            served.append(name)
            endings[name].wait(30)

    for count, name in enumerate(endings, start=1):
        threading.Thread(target=take, args=(name,)).start()
        until(lambda count=count: len(served) + len(slots._waiting) == count)
    assert served == ["a1", "b1"]
    for name, count in (("b1", 3), ("a1", 4)):
        endings[name].set()
        until(lambda count=count: len(served) == count)
    assert served == ["a1", "b1", "c1", "a2"]
    for ending in endings.values():
        ending.set()


def test_a_light_download_leaves_no_file_however_it_ends(app, monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    client = app.server.test_client()
    address = "/download/item?item=epcrust&ending=.nc"
    unread = client.get(address)
    assert len(list(tmp_path.iterdir())) == 1
    unread.close()
    client.head(address).close()
    assert client.get(address).data[1:4] == b"HDF"
    assert client.get("/download/item?item=prem&ending=.geojson").status_code == 400
    assert list(tmp_path.iterdir()) == []
    assert not app.server.extensions["gate"]._threads._held
