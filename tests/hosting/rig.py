"""Real processes on loopback, and a client that talks to them as a browser or a script does."""

import http.cookiejar
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlencode

import psutil

ROOT = Path(__file__).parents[2]
PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"], "/usr/sbin"])
PASSWORD = "correct horse"
SMALL = {"study": "crustal-model", "region": [8, 10, 45, 47]}
TABLE = b"lon,lat,moho\n8,45,30\n9,45,31\n8,46,32\n9,46,33\n"


def program(name):
    return shutil.which(name, path=PATH)


def free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while True:
        with suppress(OSError):
            if found := condition():
                return found
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)


def listening(port):
    with socket.create_connection(("127.0.0.1", port), 1):
        return True


def start(*command, output=None, **variables):
    environment = {**os.environ, "PATH": PATH, **{name: str(value) for name, value in variables.items()}}
    return psutil.Popen(
        [str(part) for part in command],
        cwd=ROOT,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=output,
        stderr=output,
    )


def stop(process):
    """The process and all that it started."""
    with suppress(psutil.NoSuchProcess):
        for member in [process, *process.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                member.kill()
    process.wait()


@contextmanager
def running(*command, **options):
    process = start(*command, **options)
    try:
        yield process
    finally:
        stop(process)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def procfile(name):
    """The command of one of the Procfile's processes, for a shell."""
    return (
        "exec env " + dict(line.split(": ", 1) for line in (ROOT / "Procfile").read_text().splitlines())[name]
    )


class Client:
    def __init__(self, url, token=None, tls=None):
        self.url, self.cookies = url, http.cookiejar.CookieJar()
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}
        self._opener = urllib.request.build_opener(
            urllib.request.ProxyHandler({}),
            urllib.request.HTTPSHandler(context=tls),
            urllib.request.HTTPCookieProcessor(self.cookies),
        )

    def send(self, path, body=None, method=None, **headers):
        """The status and the bytes. A dictionary is sent as JSON."""
        with self.open(path, body, method, **headers) as response:
            return response.status, response.read()

    def open(self, path, body=None, method=None, timeout=120, **headers):
        """The response, with its body unread. Closing it, or a TimeoutError, hangs up."""
        if isinstance(body, dict):
            body, headers = json.dumps(body).encode(), {"Content-Type": "application/json", **headers}
        request = urllib.request.Request(self.url + path, body, self._headers | headers, method=method)
        try:
            self.last = self._opener.open(request, timeout=timeout)
        except urllib.error.HTTPError as error:
            self.last = error
        return self.last

    def api(self, path, body=None):
        return json.loads(self.send(f"/api/v1{path}", body)[1])

    def log_in(self, name):
        token = re.search(rb'name="csrf_token" value="(\w+)"', self.send("/login")[1])[1]
        return self.send(
            "/login", urlencode({"username": name, "password": PASSWORD, "csrf_token": token}).encode()
        )

    def ended(self, id):
        def job():
            time.sleep(0.2)
            return (found := self.api(f"/jobs/{id}"))["state"] not in ("queued", "running") and found

        return until(job)


def callback_body(dependencies, mark, values):
    """What the browser posts for the callback that `mark` picks. `values` are by id or view key."""
    callback = next(d for d in dependencies if not d.get("clientside_function") and mark(d))

    def filled(part):
        id = json.loads(part["id"]) if part["id"].startswith("{") else part["id"]
        if isinstance(id, dict) and ["ALL"] in id.values():
            name = next(iter(id))
            return [
                {**part, "id": {name: key}, "value": value} for key, value in values.get(name, {}).items()
            ]
        return {**part, "id": id, "value": values.get(id["key"] if isinstance(id, dict) else id)}

    outputs = [] if callback.get("no_output") else callback["output"].strip(".").split("...")
    outputs = [dict(zip(("id", "property"), output.rsplit(".", 1), strict=True)) for output in outputs]
    return {
        "output": callback["output"],
        "outputs": outputs[0] if len(outputs) == 1 else outputs,
        "inputs": [filled(part) for part in callback["inputs"]],
        "state": [filled(part) for part in callback["state"]],
        "changedPropIds": [f"{callback['inputs'][0]['id']}.{callback['inputs'][0]['property']}"],
    }


def opened(client, address):
    """The table of callbacks, and the first values of a page's controls as `callback_body` takes them."""
    dependencies, values = json.loads(client.send("/_dash-dependencies")[1]), {}

    def note(props):
        id, value = props.get("id"), props.get("value", props.get("data"))
        if isinstance(id, str):
            values[id] = value
        elif isinstance(id, dict) and "key" in id:
            values[id["key"]] = value
        elif isinstance(id, dict) and len(id) == 1:
            ((name, key),) = id.items()
            values.setdefault(name, {})[key] = value
        return props

    body = callback_body(dependencies, lambda d: d["output"] == "page.children", {"address": address})
    json.loads(client.send("/_dash-update-component", body)[1], object_hook=note)
    return dependencies, values
