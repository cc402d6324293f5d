"""The commands that bring files into the library and write items out: `import` and `export`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import urlencode

import typer

from compute.contracts import Observations
from compute.earth import Model, catalogue
from compute.errors import InputError
from compute.formats import write
from compute.formats.models.subset import part_to_write
from compute.formats.options import ReadOptions
from compute.formats.reading import open_item, with_siblings
from compute.formats.registry import WRITERS
from dashboard.settings import Settings
from dashboard.terminal.completion import item_argument
from dashboard.terminal.options import with_read_options
from dashboard.terminal.output import AsJson, print_json, warn
from dashboard.views.values import parse_numbers
from dashboard.workspace.library import Library
from dashboard.workspace.names import numbered, suggest_name


@with_read_options
def import_files(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Files, folders or archives that make one item")
    ],
    name: Annotated[str | None, typer.Option(help="Its name in the library; by default the file's")] = None,
    title: Annotated[str | None, typer.Option(help="What figures call it")] = None,
    citation: Annotated[str | None, typer.Option(help="Whom figures credit")] = None,
    synthetic: Annotated[bool, typer.Option("--synthetic", help="Label it as synthetic")] = False,
    replace: Annotated[bool, typer.Option("--replace", help="Move an item of that name to the bin")] = False,
    as_json: AsJson = False,
    *,
    options: dict[str, Any],
) -> None:
    """Store a model, observations or an overlay in the library."""
    library = Library(Settings().workspace)
    parsed = ReadOptions.parse(**options)
    if name is not None:
        library.check_name(name, replace)
    item = _opened(files, parsed)
    if name and item.title == item.name:
        title = title or name
    entry = library.save(
        item.with_attrs(synthetic=1) if synthetic else item,
        name or suggest_name(item.name),
        title=title,
        citation=citation,
        originals=with_siblings(files),
        options=parsed,
        replace=replace,
    )
    if as_json:
        print_json(
            {"name": entry.name, "kind": entry.kind, "title": entry.title, "assumptions": item.assumptions}
        )
    else:
        print(f"Stored {'a model' if entry.kind == 'model' else entry.kind} as '{entry.name}'.")


def _store_once(
    library: Library, item: Model | Observations, paths: Sequence[Path], options: ReadOptions
) -> str:
    """The name under which it is already, or else the first that is free."""
    names = numbered(suggest_name(item.name))
    while True:
        name = next(names)
        if name in library:
            if library.item(name).digest == item.digest:
                return name
        elif name.casefold() not in catalogue.entries():
            library.save(item, name, originals=paths, options=options)
            return name


def import_for_serving(files: list[Path], options: dict[str, Any]) -> str:
    """Store each file as an item, unless it is there already. Returns the address that shows the first."""
    library = Library(Settings().workspace)
    parsed = ReadOptions.parse(**options)
    sets = dict.fromkeys(tuple(sorted(with_siblings(file))) for file in files)
    opened = [(paths, _opened(list(paths), parsed)) for paths in sets]
    stored = []
    for paths, item in opened:
        name = _store_once(library, item, paths, parsed)
        warn(f"{paths[0].name} is in the library as '{name}'.")
        stored.append(library.entry(name))
    if models := [entry.name for entry in stored if entry.kind == "model"]:
        return "?" + urlencode({"model": models[0]})
    return "library?" + urlencode({"item": stored[0].name}) if stored else ""


def _opened(files: list[Path], options: ReadOptions) -> Model | Observations:
    item = open_item(files, options)
    for sentence in item.assumptions:
        warn(sentence)
    return item


def _numbers(text: str | None, option: str, example: str) -> Any:
    try:
        return None if text is None else parse_numbers(text, example.count(",") + 1, f"{option}={example}")
    except InputError as error:
        raise InputError(f"{option}={text} cannot be used: {error}.") from None


@with_read_options
def export(
    name: Annotated[str, item_argument("ITEM", "A bundled name, a name in the library, or a path")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help=f"One of {', '.join(WRITERS)}")
    ],
    region: Annotated[str | None, typer.Option(metavar="W,E,S,N", help="Only this region")] = None,
    depths: Annotated[str | None, typer.Option(metavar="TOP,BOTTOM", help="Only these depths, in km")] = None,
    at: Annotated[
        str | None, typer.Option(metavar="LON,LAT", help="Only this column, as a 1-D model")
    ] = None,
    *,
    options: dict[str, Any],
) -> None:
    """Write a model, a sub-volume, a column or observations, in the format that the ending names."""
    box = _numbers(region, "--region", "5,17,43,49")
    span = _numbers(depths, "--depths", "0,60")
    place = _numbers(at, "--at", "9.5,46.5")
    library = Library(Settings().workspace)
    path = Path(name)
    if name in library or not (path.exists() or path.suffix or len(path.parts) > 1):
        item = library.item(name)
    elif output.exists() and path.exists() and output.samefile(path):
        raise InputError(f"{output.name} is the file to be read; write to another.")
    else:
        item = _opened([path], ReadOptions.parse(**options))
    write(part_to_write(item, output.suffix.lower(), box, span, place), output)
