"""Twenty users each draw a new section every two seconds, while one repeats the heaviest requests and leaves.

Run `python -m benchmarks.hosting_crowding [SECONDS]`; it starts the Procfile's web process. The one has eight
requests going, and hangs up on each within four seconds. A section's time counts from when it was due.
"""

import os
import random
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from benchmarks.hosting_load import PERIOD, USERS, draw, user
from compute import studies
from dashboard.access.guard import CALLBACKS
from dashboard.workspace.accounts import Accounts
from dashboard.workspace.database import Database
from dashboard.workspace.library import Library
from tests.hosting import rig

AT_ONCE = 8
TABLE = "/download/item?item=cube&ending=.csv"
DOWNLOADS = (
    TABLE,
    "/download/item?item=cube&ending=.vtk",
    "/download/item?item=litho1&ending=.geocsv",
    "/download/comparison.csv?models=epcrust,litho1,cube&field=vp&result=spread",
    "/download/map.pdf?model=litho1&region=-180,180,-90,90",
    "/download/delays.png",
)


def heaviest(client: rig.Client) -> Any:
    """A function that draws one such request, new each time where a cache could answer it."""
    dependencies, values = rig.opened(client, "/receivers?tab=hk&data=snu-rf&thickness=1,300&vpvs=1.2,4")

    def choose(chance: random.Random) -> tuple[str, dict[str, Any] | None]:
        changed = values | {"vp": chance.uniform(6, 6.5)}
        stack = rig.callback_body(dependencies, lambda each: "receivers-hk-map" in each["output"], changed)
        section = {"model": "litho1", "field": "vs", "profile": "EGT", "rows": 1000, "columns": 1000}
        posts = [(CALLBACKS, stack), ("/api/v1/section", section)]
        return chance.choice([*posts, *((path, None) for path in DOWNLOADS)])

    return choose


def crowd(client: rig.Client, choose: Any, until: float, seed: int) -> Counter[str]:
    chance = random.Random(seed)
    outcomes: Counter[str] = Counter()
    while time.monotonic() < until:
        patience = chance.uniform(0.5, 4)
        leaving = time.monotonic() + patience
        outcome = "abandoned"
        with suppress(TimeoutError), client.open(*choose(chance), timeout=patience) as response:
            while time.monotonic() < leaving:
                if not response.read(1 << 20):
                    outcome = "answered" if response.status == 200 else f"refused with {response.status}"
                    break
        outcomes[outcome] += 1
        time.sleep(0.3)
    return outcomes


def processor_seconds(master: psutil.Process) -> float:
    return sum(sum(process.cpu_times()[:4]) for process in master.children(recursive=True))


def main(seconds: float, workspace: Path, scratch: Path) -> None:
    Library(workspace).save(studies.run("crustal-model").item, "cube")
    accounts = Accounts(Database(workspace))
    port = rig.free_port()
    clients = []
    for number in range(USERS + 1):
        accounts.add(f"user{number}", "viewer", rig.PASSWORD)
        clients.append(rig.Client(f"http://127.0.0.1:{port}", accounts.issue(f"user{number}", "token", 1)))
    greedy = clients.pop()
    variables = {"PORT": port, "MOHOSCOPE_WORKSPACE": workspace, "TMPDIR": scratch}
    with rig.running("sh", "-c", rig.procfile("web"), **variables) as master, ThreadPoolExecutor(40) as pool:
        rig.until(lambda: greedy.send("/healthz"))
        (web,) = master.children()
        page = rig.opened(clients[0], "/")
        assert draw(clients[0], page, random.Random())
        choose = heaviest(greedy)

        began = time.monotonic()
        before = sum(web.cpu_times()[:2])
        crowding = [pool.submit(crowd, greedy, choose, began + seconds, seed) for seed in range(AT_ONCE)]
        dues = [began + np.arange(random.Random(n).uniform(0, PERIOD), seconds, PERIOD) for n in range(USERS)]
        drawing = [pool.submit(user, clients[n], page, dues[n], n) for n in range(USERS)]
        peak = 0
        while not all(each.done() for each in (*crowding, *drawing)):
            peak = max(peak, web.memory_info().rss)
            time.sleep(0.2)
        times, drawn = np.transpose([result for each in drawing for result in each.result()])
        print(f"The one user's requests: {dict(sum((each.result() for each in crowding), Counter()))}")
        print(f"{len(times)} sections, {(drawn == 0).sum()} errors; {np.mean(times <= 0.5):.1%} within 0.5 s")
        print("Median, 95th percentile and worst (s):", np.percentile(times, [50, 95, 100]).round(3))
        busy = (sum(web.cpu_times()[:2]) - before) / (time.monotonic() - began)
        print(f"The web process: {busy:.0%} of a core, up to {peak / 1e6:.0f} MB")
        print(f"The machine's load: {os.getloadavg()[0]:.1f}")

        time.sleep(2)
        before = processor_seconds(master)
        time.sleep(2)
        print(f"From 2 to 4 s after the last hang-up: {processor_seconds(master) - before:.2f} s of work")
        print(f"Temporary files left: {len(list(scratch.iterdir()))}")

        greedy.send("/download/map.png")  # So that a side process is running.
        began = time.monotonic()
        before = processor_seconds(master)
        with greedy.open(TABLE) as response:
            size = sum(map(len, iter(lambda: response.read(1 << 20), b"")))
        work = processor_seconds(master) - before
        print(f"The whole table: {size / 1e6:.0f} MB in {time.monotonic() - began:.1f} s; work {work:.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        main(float(sys.argv[1]) if sys.argv[1:] else 60, Path(first), Path(second))
