"""On a small file system that is really full where one can be mounted, and on an imitation everywhere."""

import errno
import os
import shutil
import sqlite3
import subprocess
from contextlib import suppress

import pytest

from dashboard.access.guard import CALLBACKS
from dashboard.workspace.bookmarks import Bookmarks
from tests.hosting.rig import PASSWORD, SMALL, TABLE, callback_body

CAPACITY = 4_000_000
AS_A_BROWSER = {"Accept": "text/html,image/avif,*/*;q=0.8,application/signed-exchange;v=b3;q=0.7"}


class ImitatedDisk:
    """Commits and flushes fail while the folder's files leave less than a journal's room."""

    def __init__(self, folder, monkeypatch):
        self.folder = folder
        disk = self
        usage = shutil.disk_usage(folder)
        connect = sqlite3.connect

        class Connection(sqlite3.Connection):
            def execute(self, statement, *values):
                if statement.startswith(("INSERT", "UPDATE", "DELETE")) and disk.free() < 20_000:
                    error = sqlite3.OperationalError("database or disk is full")
                    error.sqlite_errorcode = sqlite3.SQLITE_FULL
                    raise error
                return super().execute(statement, *values)

        monkeypatch.setattr(sqlite3, "connect", lambda *a, **k: connect(*a, **k, factory=Connection))
        monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=max(self.free(), 0)))
        monkeypatch.setattr(os, "fsync", self.flush)

    def free(self):
        return CAPACITY - sum(file.stat().st_size for file in self.folder.rglob("*") if file.is_file())

    def flush(self, _):
        if self.free() < 0:
            raise OSError(errno.ENOSPC, "No space left on device")


@pytest.fixture(params=["the best there is", "an imitation"])
def workspace(request, tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("disk")
    mount = ["mount", "-t", "tmpfs", "-o", f"size={CAPACITY},nr_inodes=200", "tmpfs", folder]
    if request.param != "an imitation" and shutil.which("mount"):
        subprocess.run(mount, capture_output=True)
    if not folder.is_mount():
        ImitatedDisk(folder, monkeypatch)
    monkeypatch.setenv("MOHOSCOPE_WORKSPACE", str(folder))
    monkeypatch.delenv("REDIS_URL", raising=False)
    yield folder
    if folder.is_mount():
        subprocess.run(["umount", "--lazy", folder], check=True)


def fill(folder):
    """Takes every byte that is free, as a runaway log does."""
    with suppress(OSError), (folder / "filler").open("ab", buffering=0) as file:
        file.write(bytes(shutil.disk_usage(folder).free))
    assert shutil.disk_usage(folder).free == 0


def call(client, input, **values):
    dependencies = client.get("/_dash-dependencies").json
    body = callback_body(dependencies, lambda callback: callback["inputs"][0]["id"] == input, values)
    return client.post(CALLBACKS, json=body).text


def test_access_can_be_withdrawn(app, accounts, log_in, mohoscope, workspace):
    instance = app.server.extensions["mohoscope"]
    links = [instance.links.open("/", "editor", {}, 1) for _ in range(2)]
    job = instance.jobs.add("viewer", "cube", SMALL, False, 3)
    token = accounts.issue("viewer", "token", 1)
    browser = log_in("viewer")
    cookie = browser.get_cookie(app.server.config["SESSION_COOKIE_NAME"])

    fill(workspace)
    instance.links.revoke(links[0].id)
    assert [link.id for link in instance.links.all_open()] == [links[1].id]

    fill(workspace)
    assert browser.post("/logout", headers=AS_A_BROWSER).location == "/login"
    browser.set_cookie(cookie.key, cookie.value)
    assert browser.get("/api/v1/models").status_code == 401

    for command in ("token viewer --revoke", "role editor viewer", "remove viewer"):
        fill(workspace)
        assert mohoscope("user", *command.split())[0] == 0
    assert accounts.holder(token, "token") is None and instance.links.find(links[1].id) is None
    assert [(account.name, account.role) for account in accounts.all()] == [("editor", "viewer")]
    assert instance.jobs.get(job.id).state == "cancelled"


def test_an_editor_logs_in_and_frees_space(app, accounts, library, log_in, workspace):
    Bookmarks(workspace).save("views", "Mine", "/")
    fill(workspace)
    editor = log_in("editor")
    assert editor.get("/api/v1/models").status_code == 200
    fill(workspace)
    Bookmarks(workspace).remove("views", "Mine")
    fill(workspace)
    assert "is in the bin" in call(editor, "library-delete", item="moho")
    fill(workspace)
    assert "The bin is empty" in call(editor, "library-empty", **{"library-empty": 1, "item": "shown"})
    assert shutil.disk_usage(workspace).free > 0 and not library.bin()
    assert library.model("shown").sample("vp", 0, 0, 25) == pytest.approx(6.5)


def test_the_cause_is_named_and_the_reserve_comes_back(app, accounts, log_in, mohoscope, tmp_path, workspace):
    editor = log_in("editor")
    (tmp_path / "moho.csv").write_bytes(TABLE)
    assert editor.get("/healthz").status_code == 200
    fill(workspace)
    code, _, error = mohoscope("import", tmp_path / "moho.csv", "--name", "mine")
    assert code == 2 and "No space left on the disk for 'mine'" in error
    for refused in (
        editor.get("/healthz"),
        editor.post("/api/v1/jobs", json={"recipe": SMALL}),
        editor.put(f"/library/upload/{'0' * 32}?name=a.csv", data=TABLE),
    ):
        assert refused.status_code == 507 and "disk" in refused.json["error"]
    assert [log_in("viewer", "wrong").answer.status_code for _ in range(6)] == [401] * 5 + [429]

    shutil.rmtree(workspace / "reserve")  # With nothing in hand, a person is told so in words.
    (workspace / "reserve").touch()
    fill(workspace)
    page = editor.post("/logout", headers=AS_A_BROWSER)
    assert page.mimetype == "text/html" and "disk is full" in page.text
    assert editor.get("/api/v1/models").status_code == 401

    for name in ("filler", "reserve"):
        (workspace / name).unlink()
    assert editor.get("/healthz").status_code == 200 and len(list(workspace.glob("reserve/*"))) == 4
    assert mohoscope("import", tmp_path / "moho.csv", "--name", "mine")[0] == 0


def test_the_last_inode_is_like_the_last_byte(app, accounts, library, workspace):
    library.delete("moho")
    with suppress(OSError):
        for number in range(300):
            (workspace / f"empty-{number}").touch()
    if not workspace.is_mount():
        fill(workspace)  # The imitation counts only bytes.
    assert app.server.test_client().get("/healthz").status_code == 507
    accounts.set_password("viewer", PASSWORD[::-1])
    library.empty_bin()
    assert accounts.verify("viewer", PASSWORD) is None and not library.bin()
