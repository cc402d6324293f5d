"""Resolves MODEL and DATA: a bundled name, a name in the library, or a path."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

import compute
from compute.contracts import Observations
from compute.earth import Model
from compute.formats.options import ReadOptions, flag
from dashboard.cli.output import warn
from dashboard.settings import Settings
from dashboard.workspace.library import Library

ModelName = Annotated[
    str,
    typer.Argument(
        metavar="MODEL", help="A bundled name, a name in the library, a file or a folder", show_default=False
    ),
]


class Inputs:
    """Opens each name once, and reports on standard error what a reader inferred."""

    def __init__(self, options: dict[str, Any] | None = None, *, quiet: bool = False) -> None:
        self.options = options or {}
        self.library = Library(Settings().workspace)
        self._quiet = quiet
        self._opened: dict[tuple[str, str], Any] = {}

    def _open(self, name: str, what: str, field: str | None) -> Any:
        if (name, what) not in self._opened:
            if name in self.library or not _looks_like_path(name):
                item = getattr(self.library, what)(name)
            else:
                item = getattr(compute, f"open_{what}")(name, **{"field": field, **self.options})
                for sentence in () if self._quiet else item.assumptions:
                    warn(f"{Path(name).name}: {sentence}")
            self._opened[name, what] = item
        return self._opened[name, what]

    def model(self, name: str, field: str | None = None) -> Model:
        """``field`` is what a file's value is taken for if it has no telling name."""
        return self._open(name, "model", field)

    def observations(self, name: str) -> Observations:
        return self._open(name, "observations", None)

    def item(self, name: str) -> Model | Observations:
        return self.library.item(name) if name in self.library else self.observations(name)


def _looks_like_path(name: str) -> bool:
    return Path(name).exists() or any(mark in name for mark in "./\\")


def with_read_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command a flag for each of the readers' options, in place of its parameter ``options``."""
    signature = inspect.signature(command)
    flags = {}
    for name, field in ReadOptions.model_fields.items():
        if name not in signature.parameters:
            kind: Any = {"fields": list[str], "plates": bool}.get(name, str)
            option = typer.Option(
                flag(name), help=field.description, rich_help_panel="Reading a file", show_default=False
            )
            annotation = Annotated[kind | None, option]
            flags[name] = inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
            )

    @functools.wraps(command)
    def run(**given: Any) -> None:
        options = {name: value for name in flags if (value := given.pop(name)) not in (None, [])}
        if "fields" in options:
            options["fields"] = dict(pair.rpartition("=")[::2] for pair in options["fields"])
        command(**given, options=options)

    own = [parameter for name, parameter in signature.parameters.items() if name != "options"]
    parameters = [*own, *flags.values()]
    run.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
