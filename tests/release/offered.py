"""Describes all that the importable Mohoscope offers to programs and to saved links.

A release's list is recorded from its own checkout, with the `--json` of each full-size demo in a folder:

    PYTHONPATH=CHECKOUT python tests/release/offered.py DEMOS > tests/release/offered-COMMIT.json
"""

import ast
import contextlib
import dataclasses
import importlib
import inspect
import io
import itertools
import json
import os
import pkgutil
import re
import shutil
import sys
import tempfile
import textwrap
import typing
from pathlib import Path

import pydantic
import typer

WORKSPACE = Path(__file__).with_name("workspace-97c7242")
TOKEN = {"Authorization": f"Bearer {2:064}"}

COMMAND_LINES = [
    "info epcrust",
    "sample epcrust moho --at=9.5,46.5",
    "misfit tilted points",
    "rank epcrust tilted --data points",
    "compare epcrust litho1",
    "hk traces --bootstrap 5",
    "rays traces iasp91",
    "fit traces iasp91 --station S001",
    "delays bulletin --least-stations 1",
    "import {workspace}/moho.csv --name again",
]
API_CALLS = {
    "models": None,
    "observations": None,
    "studies": None,
    "jobs": None,
    f"jobs/{5:012}": None,
    "sample": {"model": "tilted", "field": "moho", "longitude": 8.5, "latitude": 45.5},
    "section": {"model": "epcrust", "field": "vs", "profile": "ECORS-CROP", "rows": 2, "columns": 2},
    "column": {"model": "epcrust", "longitude": 8.5, "latitude": 45.5},
    "forward": {"model": "epcrust", "longitude": 8.5, "latitude": 45.5, "npts": 8},
    "misfit": {"model": "tilted", "data": "points"},
}


def python_names():
    """Each name in an `__all__`, by its full path."""
    import compute
    import dashboard

    found = {}
    for package in (compute, dashboard):
        root = Path(package.__file__).parent
        below = pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
        for name in [package.__name__, *(module.name for module in below)]:
            path = root.joinpath(*name.split(".")[1:])
            source = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
            if re.search(r"^__all__[^=]*= \[\s*\"", source.read_text(encoding="utf-8"), re.MULTILINE):
                module = importlib.import_module(name)
                found |= {f"{name}.{each}": describe(getattr(module, each)) for each in module.__all__}
    return found


def describe(thing, depth=2):
    if inspect.isclass(thing):
        bases = [base.__name__ for base in thing.__mro__ if base.__module__ == "builtins"]
        is_built = not issubclass(thing, Exception)
        return {"bases": bases, **(signature(thing) if is_built else {}), "members": members(thing, depth)}
    return {**signature(thing), "returns": returned(thing, depth)}


def signature(function):
    parameters = {}
    required = []
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            parameters["*" if each.kind == each.VAR_POSITIONAL else "**"] = {}
            continue
        about = parameters[each.name] = {}
        if each.kind != each.KEYWORD_ONLY:
            about["position"] = position
        if each.kind != each.POSITIONAL_ONLY:
            about["by name"] = True
        if each.default is each.empty:
            required.append(each.name)
        else:
            about["default"] = repr(each.default)
    return {"parameters": parameters, "required": required}


def members(cls, depth):
    """Public methods and attributes, also those that only `__init__` sets."""
    found = {field.name: {} for field in dataclasses.fields(cls)} if dataclasses.is_dataclass(cls) else {}
    for owner in filter(is_ours, cls.__mro__):
        for name in vars(owner):
            member = getattr(cls, name, None)
            getter = getattr(member, "fget", None) or getattr(member, "func", None)
            if name.startswith("_"):
                continue
            if inspect.isfunction(member) or inspect.ismethod(member):
                found[name] = describe(member, depth)
            else:
                found[name] = {"returns": returned(getter, depth)} if getter else {}
        for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(owner)))):
            is_set = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
            if is_set and ast.unparse(node.value) == "self" and not node.attr.startswith("_"):
                found.setdefault(node.attr, {})
    if issubclass(cls, tuple):
        for position, name in enumerate(cls._fields):
            found[name] = {"position": position}
    return found


def returned(function, depth):
    """The members of a private class that a call hands out: programs hold those too, whatever its name."""
    found = {}
    waiting = [inspect.signature(function).return_annotation] if depth else []
    while waiting:
        annotation = waiting.pop()
        waiting += typing.get_args(annotation)
        is_class = inspect.isclass(annotation) and is_ours(annotation)
        if is_class and annotation.__name__ not in sys.modules[annotation.__module__].__all__:
            found |= members(annotation, depth - 1)
    return found


def is_ours(cls):
    return cls.__module__.startswith("compute.")


def fields(schema):
    """The fields of a JSON schema, with their defaults, choices and bounds."""

    def keyword(node, name):
        if isinstance(node, list):
            return [value for part in node for value in keyword(part, name)]
        if not isinstance(node, dict):
            return []
        return [node[name]] if name in node else keyword(list(node.values()), name)

    found = {}
    for name, field in schema["properties"].items():
        about = found[name] = {"default": json.dumps(field["default"])} if "default" in field else {}
        if choices := keyword(field, "enum"):
            about["choices"] = list(itertools.chain(*choices))
        if least := keyword(field, "minimum") + keyword(field, "exclusiveMinimum"):
            about["least"] = min(least)
        if most := keyword(field, "maximum") + keyword(field, "exclusiveMaximum"):
            about["most"] = max(most)
    return {"fields": found, "required": schema.get("required", [])}


def reading_options():
    from compute.formats.options import ReadOptions

    return fields(ReadOptions.model_json_schema())


def study_settings():
    from compute import studies

    return {name: fields(studies.study(name).settings.model_json_schema()) for name in studies.NAMES}


def literals(annotation):
    if typing.get_origin(annotation) is typing.Literal:
        return list(typing.get_args(annotation))
    return [choice for part in typing.get_args(annotation) for choice in literals(part)]


def commands():
    from dashboard.cli import app

    def walk(path, command):
        if hasattr(command, "list_commands"):
            for name in command.list_commands(None):
                yield from walk([*path, name], command.get_command(None, name))
            return
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        parameters = {}
        required = []
        for each in command.params:
            names = [f"argument {arguments.index(each) + 1}"] if each in arguments else each.opts
            about = {"flag": getattr(each, "is_flag", False), "values": each.nargs}
            if each.default is not None and not each.required:
                about["default"] = repr(each.default)
            if choices := literals(inspect.signature(command.callback).parameters[each.name].annotation):
                about["choices"] = choices
            parameters |= dict.fromkeys([*names, *each.secondary_opts], about)
            if each.required:
                required.append(names[0])
        yield " ".join(path), {"parameters": parameters, "required": required}

    return dict(walk([], typer.main.get_command(app)))


def keys_of(value):
    """The keys of a JSON value, and those of its parts; a list has the keys of all its entries."""
    if isinstance(value, list):
        return {key: parts for entry in value for key, parts in keys_of(entry).items()}
    return {key: keys_of(part) for key, part in value.items()} if isinstance(value, dict) else {}


def printed_keys(*arguments):
    from dashboard.cli import app

    with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.redirect_stderr(io.StringIO()):
        app([*map(str, arguments), "--json"], standalone_mode=False)
    return keys_of(json.loads(output.getvalue()))


def command_keys(workspace):
    (workspace / "moho.csv").write_text("lon,lat,moho\n8,45,30\n9,45,32\n8,46,34\n9,46,36\n")
    return {
        line.split()[0]: printed_keys(*(word.format(workspace=workspace) for word in line.split()))
        for line in COMMAND_LINES
    }


def study_keys(workspace, name):
    return printed_keys("run", workspace / "recipes" / f"{name}.toml", "-o", workspace / "result.nc")


def variables():
    from dashboard import settings

    procfile = (Path(settings.__file__).parents[1] / "Procfile").read_text()
    found = {name: {} for name in re.findall(r"MOHOSCOPE_\w+", procfile)}
    for name, about in fields(settings.Settings.model_json_schema(by_alias=False))["fields"].items():
        aliases = getattr(settings.Settings.model_fields[name].validation_alias, "choices", None)
        for alias in aliases or [settings.Settings.model_config["env_prefix"] + name]:
            found[alias.upper()] = about
    return found


def server():
    """`dashboard.wsgi:application`, made anew for the current workspace."""
    sys.modules.pop("dashboard.wsgi", None)
    return importlib.import_module("dashboard.wsgi").application


def routes(application):
    """Each method and path, with every choice of ending written out. Dash's own are left to Dash."""
    found = set()
    for rule in application.url_map.iter_rules():
        if rule.rule.startswith(("/_", "/assets/")):
            continue
        parts = re.split(r"<any\(([^)]*)\):\w+>", rule.rule)
        choices = [re.findall(r"[\w.-]+", part) if index % 2 else [part] for index, part in enumerate(parts)]
        for chosen in itertools.product(*choices):
            path = re.sub(r"<[^>]*>", "*", "".join(chosen))
            found |= {f"{method} {path}" for method in rule.methods - {"HEAD", "OPTIONS"}}
    return sorted(found)


def api(application):
    client = application.test_client()
    found = {}
    for path, methods in client.get("/api/v1/openapi.json", headers=TOKEN).json["paths"].items():
        for method, operation in methods.items():
            if body := operation.get("requestBody"):
                found[f"body of {method.upper()} {path}"] = fields(
                    body["content"]["application/json"]["schema"]
                )
    for path, body in API_CALLS.items():
        answer = client.open(f"/api/v1/{path}", method="POST" if body else "GET", json=body, headers=TOKEN)
        assert answer.status_code == 200, answer.text
        found[f"answer of {path}"] = keys_of(answer.json)
    for study in found["answer of studies"].values():
        study["settings"] = {}  # The schemas have their own part of the list.
    return found


def pages():
    """The parameters of each page's address, which its downloads take too. `server` has imported them."""

    def descendants(cls):
        for child in cls.__subclasses__():
            yield child
            yield from descendants(child)

    views = [
        cls
        for cls in descendants(pydantic.BaseModel)
        if cls.__module__.startswith("dashboard.") and isinstance(vars(cls).get("page"), str)
    ]
    return {
        "/" if view.page == "explore" else f"/{view.page}": fields(view.model_json_schema()) for view in views
    }


def shortfalls(released, current, path=""):
    """Where `current` offers less than `released` did, or demands more."""
    if not isinstance(released, dict):
        if isinstance(released, list):
            return [f"{path}: {each!r} is gone" for each in released if each not in current]
        return [] if released == current else [f"{path}: {released!r} became {current!r}"]
    found = []
    for key, promised in released.items():
        place = f"{path} > {key}".removeprefix(" > ")
        if key == "required" and isinstance(promised, list):
            found += [f"{path}: {name!r} is newly required" for name in current[key] if name not in promised]
        elif key in ("least", "most") and not isinstance(promised, dict):
            bound = current.get(key, promised)
            if bound > promised if key == "least" else bound < promised:
                found.append(f"{place}: {promised} narrowed to {bound}")
        elif key not in current:
            found.append(f"{place} is gone")
        else:
            found += shortfalls(promised, current[key], place)
    return found


def everything(workspace, demos):
    application = server()
    return {
        "python": python_names(),
        "reading options": reading_options(),
        "settings": study_settings(),
        "commands": commands(),
        "variables": variables(),
        "routes": routes(application),
        "api": api(application),
        "pages": pages(),
        "keys of commands": command_keys(workspace),
        "keys of studies": {name: study_keys(workspace, name) for name in study_settings()},
        "keys of demos": {
            file.stem: keys_of(json.loads(file.read_text())) for file in sorted(demos.glob("*.json"))
        },
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(shutil.copytree(WORKSPACE, Path(scratch) / "workspace"))
        os.environ["MOHOSCOPE_WORKSPACE"] = str(copy)
        parts = everything(copy, Path(sys.argv[1]))
    lines = [
        f"{json.dumps(part)}: "
        + (
            json.dumps(entries, indent=1)
            if isinstance(entries, list)
            else "{\n" + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items()) + "\n}"
        )
        for part, entries in parts.items()
    ]
    print("{\n" + ",\n".join(lines) + "\n}")
