"""Writes the reference in python.md from the docstrings: python -m docs.reference"""

import importlib
import inspect
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import compute

PAGE = Path(__file__).with_name("python.md")
_FIRST_HEADING = "## mohoscope\n"
_PACKAGES = [
    "mohoscope",
    "compute",
    *(f"compute.{name}" for name in dir(compute) if name not in compute.__all__),
]


def offered() -> dict[str, Any]:
    """Every public name, each thing by the first that it has."""
    found: dict[str, Any] = {}
    for package in _PACKAGES:
        module = importlib.import_module(package)
        for name in module.__all__:
            if (value := getattr(module, name)) not in found.values():
                found[f"{package}.{name}"] = value
    return found


def methods_of(value: Any) -> dict[str, Callable[..., Any]]:
    members = inspect.getmembers(value, lambda each: inspect.isfunction(each) or inspect.ismethod(each))
    return (
        {name: method for name, method in members if not name.startswith("_")}
        if inspect.isclass(value)
        else {}
    )


def functions() -> dict[str, Callable[..., Any]]:
    found = {}
    for name, value in offered().items():
        found |= {name: value} if inspect.isfunction(value) else {}
        found |= {f"{name}.{key}": method for key, method in methods_of(value).items()}
    return found


def _call(name: str, function: Callable[..., Any]) -> str:
    parameters = [
        each.replace(annotation=each.empty)
        for each in inspect.signature(function).parameters.values()
        if each.name != "self"
    ]
    listed = str(inspect.Signature(parameters))
    return f"`{name.rpartition('.')[2]}{listed}`"


def _as_list(section: str) -> str:
    entries = re.findall(r"^(\S.*)\n((?:    .*\n?)+)", section, re.MULTILINE)
    return "\n".join(f"- `{names}`: {' '.join(text.split())}" for names, text in entries)


def _entry(name: str, value: Any) -> Iterator[str]:
    yield f"### {name}"
    if not inspect.isclass(value):
        yield _call(name, value)
    summary, *parts = re.split(r"\n\n(.+)\n-{3,}\n", inspect.getdoc(value) or "")
    yield summary.replace("``", "`")
    for heading, section in zip(parts[::2], parts[1::2], strict=True):
        if heading == "Examples":
            yield f"```pycon\n{section.replace('  # doctest: +ELLIPSIS', '')}\n```"
        else:
            yield f"**{heading}**\n\n{_as_list(section)}"


def text() -> str:
    """The page's own introduction, and then the reference."""
    blocks = []
    for package in _PACKAGES:
        own = {name: value for name, value in offered().items() if name.rpartition(".")[0] == package}
        blocks += [f"## {package}"] if own else []
        for name, value in own.items():
            blocks += _entry(name, value)
            for key, method in methods_of(value).items():
                blocks += _entry(f"{name}.{key}", method)
    introduction, _, _ = PAGE.read_text(encoding="utf-8").partition(_FIRST_HEADING)
    return introduction + "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    PAGE.write_text(text(), encoding="utf-8")
