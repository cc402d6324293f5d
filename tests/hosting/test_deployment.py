"""The instance as docs/hosting.md sets it up, with real servers on loopback."""

import re
import ssl
import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest
import redis

from compute import studies
from compute.contracts.study import Context
from compute.wideangle.reflector import demo
from dashboard.app import create_app
from dashboard.settings import Settings
from dashboard.workspace.executors import executor_for
from tests.hosting.rig import ROOT, SMALL, TABLE, Client, free_port, is_gone, listening, running, until


def test_the_procfile_refuses_to_start_without_an_account(installed, tmp_path):
    with (
        (tmp_path / "log").open("w") as log,
        running(installed("honcho"), "start", PORT=free_port(), output=log) as honcho,
    ):
        assert honcho.wait(120) != 0
    assert "mohoscope user add" in (text := (tmp_path / "log").read_text()) and "Traceback" not in text


def nginx_folder(folder, front, back):
    """The manual's configuration, with a certificate of its own and ports on loopback."""
    subject = ["-subj", "/CN=127.0.0.1", "-addext", "subjectAltName=IP:127.0.0.1"]
    files = ["-keyout", folder / "privkey.pem", "-out", folder / "fullchain.pem"]
    subprocess.run(["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", *subject, *files], check=True)
    site = (ROOT / "docs/nginx.conf").read_text().replace("/etc/letsencrypt/live/example.org", str(folder))
    site = site.replace("listen 443", f"listen 127.0.0.1:{front}").replace(":8050", f":{back}")
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = "".join(f"{kind}_temp_path {folder / kind};" for kind in kinds)
    main = f"daemon off; master_process off; pid {folder}/pid; events {{}}"
    (folder / "nginx.conf").write_text(f"{main} http {{ access_log off; {scratch}\n{site} }}")
    return folder


def test_honcho_behind_nginx_with_tls_and_a_prefix(accounts, installed, tmp_path):
    front, back = free_port(), free_port()
    url, folder = f"https://127.0.0.1:{front}/mohoscope", nginx_folder(tmp_path, front, back)
    with (
        running(installed("honcho"), "start", PORT=back, MOHOSCOPE_URL=url, MOHOSCOPE_PROXIES=1),
        running(installed("nginx"), "-e", "stderr", "-c", folder / "nginx.conf"),
    ):
        client = Client(url, tls=ssl.create_default_context(cafile=folder / "fullchain.pem"))
        until(lambda: listening(back) and client.send("/healthz")[0] == 200)
        assert client.send("")[0] == 200 and client.last.url.startswith(f"{url}/login")
        status, page = client.log_in("editor")
        assert status == 200 and client.last.url == f"{url}/"
        assert [(cookie.secure, cookie.path) for cookie in client.cookies] == [(True, "/mohoscope")]
        for address in re.findall(r'(?:src|href)="([^"]+)"', page.decode()):
            assert (
                address.startswith("/mohoscope/")
                and client.send(address.removeprefix("/mohoscope"))[0] == 200
            )
        assert b"/mohoscope/studies" in client.send("/_dash-layout")[1].replace(b"\\u002f", b"/")
        client.send("/_dash-dependencies", **{"Accept-Encoding": "gzip"})
        assert client.last.headers["Content-Encoding"] == "gzip"
        upload = (f"/library/upload/{'0' * 32}?name=big.nc", bytes(20_000_000), "PUT")
        assert client.send(*upload, Origin=f"https://127.0.0.1:{front}")[0] == 204
        assert client.send("/api/v1/jobs", {"recipe": SMALL}, Origin="https://other.example")[0] == 403
        assert client.ended(client.api("/jobs", {"recipe": SMALL})["id"])["state"] == "done"
        assert client.api("/openapi.json")["servers"] == [{"url": "/mohoscope"}]


def test_serve_outlasts_a_disk_that_takes_nothing_and_its_worker_dies_with_it():
    port = free_port()
    with running(sys.executable, "-m", "dashboard", "serve", "--no-browser", "--port", port) as server:
        client = Client(f"http://127.0.0.1:{port}")
        until(lambda: listening(port) and client.api("/jobs")["worker"])
        (worker,) = server.children()
        assert worker.memory_info().rss < 100e6
        upload, usual = (
            (f"/library/upload/{'0' * 32}?name=a.csv", TABLE, "PUT"),
            server.rlimit(psutil.RLIMIT_FSIZE),
        )
        server.rlimit(psutil.RLIMIT_FSIZE, (0, usual[1]))
        assert "disk" in client.api("/jobs", {"recipe": SMALL})["error"]
        assert b"a.csv cannot be written" in client.send(*upload)[1]
        assert client.send("/")[0] == 200
        server.rlimit(psutil.RLIMIT_FSIZE, usual)
        assert client.send(*upload)[0] == 204 and client.api("/jobs")["jobs"] == []
        server.kill()
        until(lambda: is_gone(worker), 10)


def test_redis_holds_the_cache_the_queue_and_the_rates(installed, monkeypatch, tmp_path, workspace):
    port = free_port()
    monkeypatch.setenv("REDIS_URL", f"redis://127.0.0.1:{port}/0")
    command = (
        installed("redis-server"),
        "--bind",
        "127.0.0.1",
        "--port",
        port,
        "--save",
        "",
        "--dir",
        tmp_path,
    )
    client, misfit = create_app().server.test_client(), {"model": "epcrust", "data": "alps-hk-2020"}
    with running(*command):
        until(lambda: listening(port))
        before = client.post("/api/v1/misfit", json=misfit).json
        id = client.post("/api/v1/jobs", json={"recipe": SMALL}).json["id"]
        with redis.Redis("127.0.0.1", port) as store:
            keys = b" ".join(store.keys())
        assert b":cache:" in keys and b":rate:" in keys and b"huey" in keys
        assert not (workspace / "queue.db").exists() and not (workspace / "cache").exists()
    for refused in (client.post("/api/v1/jobs", json={"recipe": SMALL}), client.get("/healthz")):
        assert refused.status_code == 503 and "Redis does not answer" in refused.json["error"]
    assert client.post("/api/v1/misfit", json=misfit).json == before
    jobs = client.application.extensions["mohoscope"].jobs
    assert [job.id for job in jobs.latest()] == [id]
    with running(sys.executable, "-m", "dashboard.worker"), running(*command):  # Redis comes back empty.
        assert until(lambda: not (job := jobs.get(id)).active and job).state == "done"


def test_a_dask_cluster_gives_the_same_result_as_threads(installed):
    distributed, dask = pytest.importorskip("distributed"), installed("dask")
    address = f"tcp://127.0.0.1:{(port := free_port())}"
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    picks = demo.synthetic_picks(Context(None, None), {"28090": 15, "27060": 15})
    coarse = {"gradients": [0.005], "windows": [11], "resamples": 3, "spacing": 8}
    recipes = {
        "crustal-model": {},
        "reflector": {"data": picks, "start": demo.true_model(), **coarse},
        "joint": {
            "gravity": "egm2008",
            "moho_points": "alps-hk-2020",
            "region": (7, 10, 45.5, 47.5),
            "spacing": 50,
        },
    }
    with ExitStack() as stack:
        stack.enter_context(running(dask, "scheduler", "--port", port, *local))
        until(lambda: listening(port))
        for _ in range(2):
            stack.enter_context(running(dask, "worker", address, "--nthreads", 1, "--no-nanny", *local))
        cluster = stack.enter_context(distributed.Client(address, set_as_default=False))
        cluster.wait_for_workers(2, timeout=120)
        digests = set()
        for settings in (Settings(), Settings(dask_scheduler=address)):
            with executor_for(settings) as executor:
                results = (studies.run(name, executor=executor, **given) for name, given in recipes.items())
                digests.add(tuple(result.item.digest for result in results))
        executed = cluster.run(lambda dask_worker: dask_worker.state.executed_count)
    assert len(digests) == 1 and len(executed) == 2 and all(executed.values())
