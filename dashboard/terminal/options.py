"""The arguments and flags that several commands take."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from compute.formats.options import ReadOptions, flag
from dashboard.terminal.completion import item_argument


def figure_option(help: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, rich_help_panel="Figures", show_default=False)


Output = Annotated[
    Path,
    typer.Option(
        "--output", "-o", metavar="FILE", help="Data (.nc, .csv, .geocsv) or a figure (.pdf, .svg, .png)"
    ),
]
Colours = Annotated[str | None, figure_option("One of Crameri's colour maps, with _r to reverse it")]
Lowest = Annotated[float | None, figure_option("The value at the foot of the colour bar", "--min")]
Highest = Annotated[float | None, figure_option("The value at its head", "--max")]
Width = Annotated[str, figure_option("single (84 mm), medium (129 mm) or double (174 mm, the default)")]
Route = Annotated[str | None, typer.Option(metavar='"LON,LAT LON,LAT ..."', help="The corners of a profile")]

Regional = Annotated[str, typer.Option(help="What is fitted to residuals of gravity: plane, mean or none")]
ModelName = Annotated[
    str, item_argument("MODEL", "A bundled name, a name in the library, a file or a folder")
]


def _read_flag(name: str, description: str | None) -> inspect.Parameter:
    kind: Any = {"fields": list[str], "plates": bool}.get(name, str)
    option = typer.Option(flag(name), help=description, rich_help_panel="Reading a file", show_default=False)
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind | None, option]
    )


def _fields_by_file(pairs: list[str]) -> dict[str, str]:
    parts = (pair.rpartition("=") for pair in pairs)
    return {file: field for file, _, field in parts}


def with_read_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command a flag for each of the readers' options, in place of its parameter ``options``."""
    signature = inspect.signature(command)
    flags = [
        _read_flag(name, field.description)
        for name, field in ReadOptions.model_fields.items()
        if name not in signature.parameters
    ]

    @functools.wraps(command)
    def run(**given: Any) -> None:
        options = {}
        for each in flags:
            value = given.pop(each.name)
            if value not in (None, []):
                options[each.name] = value
        if "fields" in options:
            options["fields"] = _fields_by_file(options["fields"])
        command(**given, options=options)

    own = [parameter for name, parameter in signature.parameters.items() if name != "options"]
    parameters = [*own, *flags]
    run.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
