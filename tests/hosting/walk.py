"""Walks every page's parameters and every route of a running server with extreme values.

Pages, callbacks, routes and studies are found in the application itself, so a new one is walked too. A
parameter's largest value stays while the next ones are tried, if the web process itself went on answering.
"""

import itertools
import json
import re
import secrets
import shutil
import time
import tomllib
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from urllib.parse import urlencode

import psutil

from compute import studies
from compute.contracts.study import EITHER
from compute.recipes import kinds_of
from dashboard.access.guard import CALLBACKS
from dashboard.app import create_app
from dashboard.errors import FAILED
from dashboard.traffic.gate import TICKET
from dashboard.views.base import View
from dashboard.workspace.accounts import Accounts
from dashboard.workspace.database import Database
from dashboard.workspace.library import Library
from dashboard.workspace.submitting import open_stored
from tests.hosting import extremes, rig
from tests.release.offered import WORKSPACE

LARGE = "large"  # the default crustal model, of five million nodes
MEMORY_CAP = 3 * 10**9  # so that a fault fails the walk, and not the machine
POINT = {"model": LARGE, "longitude": 9.5, "latitude": 46.5}
LAYERS = {"thickness": [0.5], "vp": [6.3], "vs": [3.6], "density": [2.8]}
BODIES = {
    "sample": [{**POINT, "field": "vp", "depth": 10}],
    "section": [{"model": LARGE, "field": "vp", "path": [[5, 46], [12, 46]]}],
    "column": [POINT],
    "forward": [POINT, LAYERS],
    "misfit": [{"model": LARGE, "data": "egm2008"}],
    "jobs": [],  # as in `studies`
}


@dataclass(frozen=True)
class Step:
    """``held`` is the longest that one request took; a heavy one is asked for several times."""

    what: str
    status: int
    held: float
    was_put_off: bool
    has_crashed: bool


@contextmanager
def walker(workspace, scratch, *, thorough):
    """On the Procfile's web process, with an item of every kind and a large model."""
    shutil.copytree(WORKSPACE, workspace, dirs_exist_ok=True)
    _store_results(Library(workspace))
    accounts = Accounts(Database(workspace))
    port = rig.free_port()
    clients = {}
    for role in ("viewer", "editor"):
        accounts.add(f"walking-{role}", role, rig.PASSWORD)
        clients[role] = rig.Client(f"http://127.0.0.1:{port}", accounts.issue(f"walking-{role}", "token", 1))
    rates = {f"MOHOSCOPE_{kind}_PER_MINUTE": 10**6 for kind in ("API", "PAGES")}
    with rig.running("sh", "-c", rig.procfile("web"), PORT=port, TMPDIR=scratch, **rates) as master:
        rig.until(lambda: clients["viewer"].send("/healthz"))
        (web,) = master.children()
        web.rlimit(psutil.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))
        yield Walk(clients["viewer"], clients["editor"], web, Library(workspace), thorough)


def _store_results(library):
    """Those that have a tab of their own, and the large model."""
    small = (library.folder / "recipes" / "converted-wave.toml").read_text()
    recipes = {
        LARGE: {"study": "crustal-model"},
        "inverted": tomllib.loads(small),
        "sampled": {"study": "station", "data": "snu-rf", "iterations": 2000},
    }
    for name, recipe in recipes.items():
        result = studies.run_recipe(recipe, partial(open_stored, library))
        with library.staged({"": result.item, **result.extras}, name) as publish:
            publish()


class Walk:
    """A ``thorough`` walk keeps long values too, and tries each value on the downloads."""

    def __init__(self, viewer, editor, web, library, thorough):
        self.viewer = viewer
        self.editor = editor
        self.web = web
        self.library = library
        self.thorough = thorough
        self.steps = []
        self.server = create_app().server
        dependencies = json.loads(viewer.send("/_dash-dependencies")[1])
        rules = self.server.extensions["guard"].callbacks
        self.callbacks = [each for each in dependencies if rules.get(each["output"]) in ("link", "viewer")]
        self._accepted = {}

    def peak_megabytes(self):
        status = Path(f"/proc/{self.web.pid}/status").read_text()
        return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1000

    def everything(self):
        for page in self.server.extensions["pages"]:
            self.page(page)
        self.api()
        self.studies()
        self.other_routes()

    def ask(self, what, path, body=None, method=None, client=None, *, waits=False):
        """As a browser does, which leaves a heavy request unless it ``waits``.

        Returns whether it was answered, and the start of the answer.
        """
        client = client or self.viewer
        ticket = secrets.token_hex(8)
        holds = []
        while True:
            asked = time.monotonic()
            with client.open(path, body, method, **{TICKET: ticket}) as response:
                text = response.read(20_000_000)
                while self.thorough and response.read(20_000_000):
                    pass
            holds.append(time.monotonic() - asked)
            if response.status != 202 or client is self.editor:  # An editor's 202 is a queued job.
                break
            if not waits:
                client.send(f"/tickets/{ticket}", method="DELETE")
                break
        was_put_off = response.status == 202 and client is self.viewer
        has_crashed = response.status >= 500 or FAILED[:29].encode() in text
        self.steps.append(Step(what[:300], response.status, max(holds), was_put_off, has_crashed))
        is_refused = response.status >= 400 or b'"meta":{"message"' in text or b'"toast"' in text
        return not (is_refused or was_put_off), text

    def page(self, page):
        components = self._opened(page, {})
        (name,) = (props["id"]["view-of"] for props in components if "view-of" in props["id"])
        view = next(each for each in _descendants(View) if vars(each).get("page") == name)
        controls = {props["id"]["key"]: props for props in components if "key" in props["id"]}
        values = {
            key: extremes.of_view(view, key, _options(controls.get(key, {})), LARGE)
            for key in view.model_fields
        }
        tabs = [{"tab": tab} for tab in _options(controls.get("tab", {}))] or [{}]
        values.pop("tab", None)
        of_tabs = []
        for tab in tabs:
            components = self._opened(page, tab)
            usual = self._fire(page, components, {}, waits=True)  # Its solvers may have to be compiled.
            kept = {}
            for key, value in _pairs(values):
                outcome = self._fire(page, components, kept | {key: value})
                is_harmless = all(is_answered or not usual[output] for output, is_answered in outcome.items())
                is_short = len(str(value)) < (len(extremes.LONG_WORD) if self.thorough else 200)
                if is_harmless and is_short:
                    kept.setdefault(key, value)
            self._fire(page, self._opened(page, kept | tab), {})
            of_tabs.append(kept)
        # A tab keeps any value that it does not read, so the downloads take those that all have kept.
        shared = {
            key: value for key, value in of_tabs[0].items() if all(value == own.get(key) for own in of_tabs)
        }
        self._downloads(page, [shared])
        alone = [{key: value} for key, value in _pairs(values)]
        self._downloads(page, alone if self.thorough else [], only=(".csv", "item"))
        self._downloads(page, [{"item": LARGE, "ending": ending} for ending in values.get("ending", ())])

    def _opened(self, page, changes):
        """The components of a page that have ids."""
        address = f"{page.path}?{_query(changes)}"
        body = rig.callback_body(
            self.callbacks, lambda each: each["output"] == "page.children", {"address": address}
        )
        components = []

        def note(props):
            if "id" in props:
                components.append(props)
            return props

        json.loads(self.ask(f"open {address}", CALLBACKS, body)[1], object_hook=note)
        return components

    def _fire(self, page, components, changes, *, waits=False):
        """Every callback of the page, unless it has had these inputs. Returns which were answered."""
        changed = [
            {**props, "value": changes[props["id"]["key"]]}
            if isinstance(props["id"], dict) and props["id"].get("key") in changes
            else props
            for props in components
        ]
        outcome = {}
        for callback in self.callbacks:
            if body := _body_of(callback, changed):
                key = json.dumps(body)
                if key not in self._accepted:
                    what = f"{page.path} {callback['output'].strip('.')[:30]} with {_query(changes)[-90:]}"
                    self._accepted[key], _ = self.ask(what, CALLBACKS, body, waits=waits)
                outcome[callback["output"]] = self._accepted[key]
        return outcome

    def _downloads(self, page, queries, only=("",)):
        blueprint = f"{page.routes.name}." if page.routes else "none"
        rules = [rule for rule in self.server.url_map.iter_rules() if rule.endpoint.startswith(blueprint)]
        paths = [path for rule in rules if "GET" in rule.methods for path in _paths(rule.rule)]
        alike = () if self.thorough else (".pdf", ".svg", ".geocsv")  # to a PNG, and to a CSV
        for path, changes in itertools.product(paths, queries):
            # The longest values make way, since gunicorn takes a line of 4,094 bytes.
            query = _query({key: value for key, value in changes.items() if len(str(value)) < 1500})
            address = f"{path}?{query}"
            if path.endswith(only) and not path.endswith(alike) and address not in self._accepted:
                self._accepted[address], _ = self.ask(f"{path} with {query[-90:]}", address)

    def api(self):
        for path, methods in self.viewer.api("/openapi.json")["paths"].items():
            content = methods.get("post", {}).get("requestBody", {}).get("content")
            for usual in BODIES[path.rpartition("/")[2]] if content else ():
                properties = content["application/json"]["schema"]["properties"]
                values = {
                    key: extremes.of_body(schema, usual.get(key, 1)) for key, schema in properties.items()
                }
                for key, value in _pairs(values):
                    self.ask(f"{path} with {key}={value}", path, usual | {key: value})
                counts = [key for key, schema in properties.items() if schema.get("type") == "integer"]
                together = {key: values[key][0] for key in (*usual, *counts) if values[key]}
                self.ask(f"{path} with all together", path, usual | together)

    def studies(self):
        """Each is queued or refused. The settings in km and in degrees are those that make a mesh."""
        stored = {entry.kind: entry.name for entry in self.library.entries()}
        for study in map(studies.study, studies.NAMES):
            schemas = study.settings.model_json_schema()["properties"]
            recipe = {"study": study.name}
            for key, kinds in kinds_of(study.settings).items():
                names = [stored[kind] for kind in kinds.split(EITHER) if kind in stored]
                if names and kinds != "model":
                    recipe[key] = names[0]
            values = {
                key: extremes.numbers(schema)[0 if self.thorough else 1 :]
                for key, schema in schemas.items()
                if self.thorough or schema.get("unit") in ("km", "°")
            }
            wide = {"region": extremes.GLOBE} if "region" in schemas else {}
            for changes in (wide, *({key: value} for key, value in _pairs(values))):
                body = {"recipe": recipe | changes}
                is_queued, text = self.ask(
                    f"{study.name} with {changes}", "/api/v1/jobs", body, client=self.editor
                )
                if is_queued:
                    self.editor.api(f"/jobs/{json.loads(text)['id']}/cancel", {})

    def other_routes(self):
        for rule in self.server.url_map.iter_rules():
            path = re.sub(r"<[^>]*>", "x" * 900, re.sub(r"<any\((\w+)[^>]*>", r"\1", rule.rule))
            for method in rule.methods & {"POST", "PUT", "DELETE"}:
                self.ask(f"{method} {rule.rule}", path, {"x" * 4000: [extremes.HUGE] * 1000}, method)
            if "GET" in rule.methods and not rule.rule.startswith("/download/"):
                self.ask(f"GET {rule.rule}", f"{path}?next={'x' * 1000}")


def _descendants(kind):
    for child in kind.__subclasses__():
        yield child
        yield from _descendants(child)


def _pairs(values):
    return [(key, value) for key, candidates in values.items() for value in candidates]


def _options(props):
    return [option["value"] if isinstance(option, dict) else option for option in props.get("options") or ()]


def _query(changes):
    texts = {
        key: ",".join(map(str, value)) if isinstance(value, list) else value for key, value in changes.items()
    }
    return urlencode(texts, safe=",:")


def _paths(rule):
    """With each choice for each of its parts."""
    parts = []
    for part in re.split(r"(<[^>]*>)", rule):
        if choices := re.match(r"<any\((.*)\)", part):
            parts.append(re.findall(r"\w+", choices[1]))
        else:
            parts.append(["csv", "nc", "png"] if part.startswith("<") else [part])
    return ["".join(chosen) for chosen in itertools.product(*parts)]


def _body_of(callback, components):
    """What the browser posts for a callback; None if its components are not all on the page."""

    def filled(part):
        wanted = json.loads(part["id"]) if part["id"].startswith("{") else part["id"]
        name = part["property"].partition("@")[0]
        found = [
            {"id": props["id"], "property": part["property"], "value": props.get(name)}
            for props in components
            if _matches(wanted, props["id"])
        ]
        if isinstance(wanted, dict) and ["ALL"] in wanted.values():
            return found
        return found[0]

    names = [] if callback.get("no_output") else callback["output"].strip(".").split("...")
    try:
        outputs = [filled(dict(zip(("id", "property"), name.rsplit(".", 1), strict=True))) for name in names]
        inputs = [filled(part) for part in callback["inputs"]]
        state = [filled(part) for part in callback["state"]]
    except IndexError:
        return None
    if not any(inputs):
        return None
    for output in outputs:
        for each in output if isinstance(output, list) else [output]:
            del each["value"]
    is_single = len(outputs) == 1 and not callback["output"].startswith("..")
    return {
        "output": callback["output"],
        "outputs": outputs[0] if is_single else outputs,
        "inputs": inputs,
        "state": state,
        "changedPropIds": [],
    }


def _matches(wanted, id):
    if isinstance(wanted, dict) and isinstance(id, dict) and wanted.keys() == id.keys():
        return all(value in (["ALL"], id[key]) for key, value in wanted.items())
    return wanted == id
