"""A control for each of the readers' options, and their flags in words."""

import re
import typing
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from compute.formats.normalise.names import FIELDS
from compute.formats.observations.measurement_tables import MEASURED_KINDS
from compute.formats.observations.point_tables import KINDS
from compute.formats.options import ReadOptions
from compute.formats.registry import FORMATS
from dashboard.ui.controls import labelled

USUAL = ("field", "kind", "order", "unit", "positive", "datum")
RARE = tuple(name for name in ReadOptions.model_fields if name not in (*USUAL, "fields"))
_LABELS = {
    "fields": "Holds",
    "order": "Column order",
    "positive": "Depths count",
    "datum": "Depths from",
    "fill": "No-data value",
    "crs": "Projection",
    "rotation": "Rotation (°)",
    "spacing": "Spacing (km)",
    "reach": "Widest gap (km)",
    "decimal": "Decimal mark",
}
_EXAMPLES = {"columns": "lat,lon,-,moho_m", "origin": "8.5,47", "crs": "EPSG:32632", "rotation": "0"}
_CHOICES: dict[str, Any] = {
    "field": list(FIELDS),
    "kind": ["model", *KINDS, *MEASURED_KINDS],
    "plates": {"true": "Each Moho is a plate"},
    "format": {format.name: format.title for format in FORMATS},
}


def label(option: str) -> str:
    return _LABELS.get(option, option.replace("_", " ").capitalize())


def in_words(sentence: str) -> str:
    """A reader's sentence, with each flag as the label of its control."""

    def name(flag: re.Match[str]) -> str:
        option = flag[1].replace("-", "_")
        return f"“{label(option)}”" if option in ReadOptions.model_fields else flag[0]

    return re.sub(
        r"--([a-z][a-z-]+)", name, sentence.replace("--fields FILE=FIELD", "the list beside each file")
    )


def control(option: str) -> Component:
    described = ReadOptions.model_fields[option]
    literal = [word for kind in typing.get_args(described.annotation) for word in typing.get_args(kind)]
    choices = _CHOICES.get(option) or [word for word in literal if isinstance(word, str)]
    id = {"library-option": option}
    entry: Component
    if choices:
        entry = dcc.Dropdown(choices, id=id, placeholder="Inferred", searchable=False, maxHeight=400)
    else:
        example = f"e.g. {_EXAMPLES[option]}" if option in _EXAMPLES else "Inferred"
        entry = dcc.Input("", id=id, placeholder=example, debounce=True, spellCheck=False)
    return html.Div(labelled(label(option), entry), id={"library-asked": option}, title=described.description)
