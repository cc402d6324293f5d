"""Results go to standard output, and everything else to standard error."""

import json
import sys
from collections.abc import Iterable, Sequence
from typing import Annotated, Any

import typer

from dashboard.jsonable import jsonable

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object")]


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(jsonable(result)))


def warn(sentence: str) -> None:
    print(sentence, file=sys.stderr)


def synthetic_mark(*items: Any) -> dict[str, bool]:
    """What a JSON result gains if any of its inputs is synthetic."""
    return {"synthetic": True} if any(item.synthetic for item in items) else {}


def _cell(value: Any) -> str:
    if value is None:
        return "-"
    return f"{value:.3f}" if isinstance(value, float) else str(value)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Text to the left and numbers to the right, never cut to the terminal's width."""
    rows = [jsonable(list(row)) for row in rows]
    columns = []
    for heading, *values in zip(headings, *rows, strict=True):
        cells = [heading, *map(_cell, values)]
        width = max(map(len, cells))
        align = str.ljust if any(isinstance(value, str) for value in values) else str.rjust
        columns.append([align(cell, width) for cell in cells])
    for cells_of_row in zip(*columns, strict=True):
        print("  ".join(cells_of_row).rstrip())
