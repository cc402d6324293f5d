"""Twenty users each draw a new section every two seconds, on the Procfile's processes, while a study runs.

Run it as `python -m benchmarks.hosting_load [SECONDS]`. Each request is the one that Explore sends, and its
time counts from when it was due, so a slow answer cannot hide the next.
"""

import os
import random
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil

from dashboard.workspace.accounts import Accounts
from dashboard.workspace.database import Database
from tests.hosting import rig

USERS = 20
PERIOD = 2.0


def draw(client: rig.Client, page: tuple, chance: random.Random) -> bool:
    path = " ".join(f"{chance.uniform(west, west + 4):.3f},{chance.uniform(44, 48):.3f}" for west in (5, 11))
    body = rig.callback_body(
        page[0], lambda d: "explore-section.figure" in d["output"], page[1] | {"path": path}
    )
    status, answer = client.send("/_dash-update-component", body)
    return status == 200 and b'"heatmap"' in answer and b"toast" not in answer


def user(client: rig.Client, page: tuple, dues: np.ndarray, seed: int) -> list[tuple[float, bool]]:
    chance = random.Random(seed)
    results = []
    for due in dues:
        time.sleep(max(due - time.monotonic(), 0))
        is_drawn = draw(client, page, chance)
        results.append((time.monotonic() - due, is_drawn))
    return results


def megabytes(*processes: psutil.Process) -> int:
    """Proportional set size, which counts the pages that gunicorn's processes share once."""
    return round(sum(process.memory_full_info().pss for process in processes) / 1e6)


def main(seconds: float, workspace: Path) -> None:
    accounts = Accounts(Database(workspace))
    port = rig.free_port()
    names = [f"user{number}" for number in range(USERS)]
    for name in names:
        accounts.add(name, "editor", rig.PASSWORD)
    variables = {"PORT": port, "MOHOSCOPE_WORKSPACE": workspace}
    with (
        rig.running("sh", "-c", rig.procfile("web"), **variables) as web,
        rig.running("sh", "-c", rig.procfile("worker"), **variables) as worker,
        ThreadPoolExecutor(USERS) as pool,
    ):
        clients = [rig.Client(f"http://127.0.0.1:{port}") for _ in names]
        rig.until(lambda: clients[0].send("/healthz"))
        for client, name in zip(clients, names, strict=True):
            client.log_in(name)
        page = rig.opened(clients[0], "/")
        assert draw(clients[0], page, random.Random())
        server = (web, *web.children(), worker)
        print(f"Idle: {megabytes(*server)} MB, of which the worker {megabytes(worker)} MB")
        for _ in range(3):
            clients[0].api("/jobs", {"recipe": {"study": "converted-wave"}, "demo": True})
        rig.until(worker.children)
        began = time.monotonic()
        dues = [began + np.arange(random.Random(n).uniform(0, PERIOD), seconds, PERIOD) for n in range(USERS)]
        running = [pool.submit(user, clients[n], page, dues[n], n) for n in range(USERS)]
        memory = []
        is_busy = []
        for _ in range(10):
            time.sleep(seconds / 10)
            memory.append(megabytes(*server))
            is_busy.append(bool(worker.children()))
        times, drawn = np.transpose([result for each in running for result in each.result()])
    print(
        f"{len(times)} sections, {int((drawn == 0).sum())} errors; a study ran at {sum(is_busy)} of 10 looks"
    )
    print("Median, 95th percentile and worst (s):", np.percentile(times, [50, 95, 100]).round(3))
    print(f"Web and waiting worker at each tenth of the run (MB): {memory}; load {os.getloadavg()[0]:.1f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(float(sys.argv[1]) if sys.argv[1:] else 120, Path(folder))
