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


def print_table(headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Text to the left and numbers to the right, never cut to the terminal's width."""
    rows = [jsonable(list(row)) for row in rows]
    cells = [
        ["-" if v is None else f"{v:.3f}" if isinstance(v, float) else str(v) for v in row] for row in rows
    ]
    widths = [max(map(len, column)) for column in zip(headings, *cells, strict=True)]
    sides = ["<" if any(isinstance(row[i], str) for row in rows) else ">" for i in range(len(headings))]
    for row in (headings, *cells):
        print(
            "  ".join(
                f"{cell:{side}{width}}" for cell, side, width in zip(row, sides, widths, strict=True)
            ).rstrip()
        )
