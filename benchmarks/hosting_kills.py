"""Kills the web process or the worker twenty times, amid uploads, saves and jobs, and looks for losses.

Run it as `python -m benchmarks.hosting_kills [ROUNDS]`.
"""

import http.client
import random
import sys
import tempfile
import threading
import time
import uuid
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from dashboard.workspace.accounts import Accounts
from dashboard.workspace.database import Database
from dashboard.workspace.jobs import Jobs
from dashboard.workspace.library import Library
from tests.hosting import rig


class Editor:
    """Uploads, saves and submits without pause, and remembers what the server acknowledged."""

    def __init__(self, client: rig.Client) -> None:
        self.client = client
        self.saved = {}
        self.uploaded = {}
        self.jobs = []
        self.cut = Counter()
        self.done = threading.Event()
        self._dependencies, self._values = rig.opened(client, "/library")

    def keep_doing(self, step: Callable[[], None]) -> None:
        while not self.done.is_set():
            try:
                step()
            except (OSError, http.client.HTTPException) as error:
                if not isinstance(getattr(error, "reason", error), ConnectionRefusedError):
                    self.cut[step.__name__] += 1
                time.sleep(0.3)

    def upload(self) -> None:
        """One file, replaced again and again: it must always be whole, and never older than acknowledged."""
        version = self.uploaded.get("sent", 0) + 1
        self.uploaded["sent"] = version
        content = version.to_bytes(4) * 2_000_000
        if self.client.send(f"/library/upload/{'0' * 32}?name=big", content, "PUT")[0] == 204:
            self.uploaded["acknowledged"] = version
        time.sleep(0.03)

    def save(self) -> None:
        draft = uuid.uuid4().hex
        depth = random.randint(20, 60)
        table = "lon,lat,moho\n" + "".join(f"{x},{y},{depth}\n" for x in range(5, 15) for y in range(42, 50))
        self.client.send(f"/library/upload/{draft}?name=moho.csv", table.encode(), "PUT")
        values = self._values | {"library-draft": draft, "library-name": f"m{draft}", "library-save": 1}
        body = rig.callback_body(self._dependencies, lambda d: d["inputs"][0]["id"] == "library-save", values)
        answer = self.client.send("/_dash-update-component", body)[1].decode()
        assert f'"value":"m{draft}"' in answer, answer
        self.saved[f"m{draft}"] = depth

    def submit(self) -> None:
        if id := self.client.api("/jobs", {"recipe": rig.SMALL}).get("id"):
            self.jobs.append(id)
        time.sleep(0.3)


def check_upload(workspace: Path, editor: Editor) -> None:
    least = editor.uploaded["acknowledged"]
    content = (workspace / "uploads" / ("0" * 32) / "big").read_bytes()
    assert content == content[:4] * 2_000_000 and int.from_bytes(content[:4]) >= least


def check(workspace: Path, editor: Editor) -> None:
    database = Database(workspace)
    library = Library(workspace)
    jobs = Jobs(workspace, database)
    rig.until(lambda: not jobs.active())
    assert database.rows("PRAGMA integrity_check")[0][0] == "ok"
    items = {entry.name: library.item(entry.name) for entry in library.entries() if not entry.bundled}
    assert all(items[name].sample("moho", 9, 46) == depth for name, depth in editor.saved.items())
    ended = [jobs.get(id) for id in editor.jobs]
    assert all(job.state == "interrupted" or (job.state == "done" and job.name in items) for job in ended)
    cubes = [item.digest for name, item in items.items() if name.startswith("crustal-model")]
    assert len(set(cubes)) == 1
    print(f"Acknowledged: {len(editor.saved)} saves and {len(ended)} jobs, all found and whole.")
    print(f"Uploads sent: {editor.uploaded['sent']}. Jobs: {dict(Counter(job.state for job in ended))}.")
    print(f"Cubes stored: {len(cubes)}, all identical. Requests cut by a kill: {dict(editor.cut)}.")


def main(rounds: int, workspace: Path) -> None:
    accounts = Accounts(Database(workspace))
    port = rig.free_port()
    chance = random.Random(1)
    accounts.add("editor", "editor", rig.PASSWORD)
    client = rig.Client(f"http://127.0.0.1:{port}", accounts.issue("editor", "token", 1))
    jobs = Jobs(workspace, Database(workspace))

    def start(name: str) -> object:
        return rig.start("sh", "-c", rig.procfile(name), PORT=port, MOHOSCOPE_WORKSPACE=workspace)

    processes = {name: start(name) for name in ("web", "worker")}
    try:
        rig.until(lambda: client.send("/healthz"))
        editor = Editor(client)
        steps = (editor.upload, editor.save, editor.submit)
        threads = [threading.Thread(target=editor.keep_doing, args=(step,), daemon=True) for step in steps]
        for thread in threads:
            thread.start()
        for number in range(rounds):
            name = ("web", "worker")[number % 2]
            saved = len(editor.saved)
            rig.until(lambda saved=saved: len(editor.saved) > saved)
            # Every other worker dies as late as can be: while its job is writing the result.
            stage = "Storing" if number % 4 == 3 else ""
            rig.until(
                lambda stage=stage: any(j.started and j.message.startswith(stage) for j in jobs.active())
            )
            time.sleep(chance.uniform(0, 0.05 if stage else 0.5))
            if name == "web":
                rig.stop(processes[name])
            else:
                processes[name].kill()  # Its job must notice by itself.
                processes[name].wait()
            check_upload(workspace, editor)
            processes[name] = start(name)
        editor.done.set()
        for thread in threads:
            thread.join()
        check(workspace, editor)
    finally:
        for process in processes.values():
            with suppress(OSError):
                rig.stop(process)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(int(sys.argv[1]) if sys.argv[1:] else 20, Path(folder))
