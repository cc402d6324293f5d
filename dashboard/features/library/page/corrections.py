"""A control for each of the readers' options, and their flags in words."""

import re
import typing
from collections.abc import Sequence
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from compute.formats.observations.measurement_tables import MEASURED_KINDS
from compute.formats.observations.point_tables import KINDS
from compute.formats.options import ReadOptions, flag
from compute.formats.registry import FORMATS
from dashboard.features.library.page.ids import Id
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
    "degrees": "Degrees count",
    "periods": "Periods (s)",
    "onset": "Direct P after (s)",
    "gauss": "Gaussian a",
    "reduction": "Gravity is",
    "height": "Gravity's height (km)",
}
_EXAMPLES = {
    "columns": "lat,lon,-,moho_m",
    "origin": "8.5,47",
    "crs": "EPSG:32632",
    "rotation": "0",
    "periods": "5,10,20",
    "height": "ground, or 10",
}
_TRACE_KINDS = ("receiver-functions", "seismograms", "waveforms", "moment-tensors")
_CHOICES: dict[str, Any] = {
    "kind": ["model", *KINDS, "gravity", *MEASURED_KINDS, *_TRACE_KINDS],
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
        suggestions: Any = {"list": Id.FIELDS} if option == "field" else {}
        entry = dcc.Input("", id=id, placeholder=example, debounce=True, spellCheck=False, **suggestions)
    return html.Div(labelled(label(option), entry), id={"library-asked": option}, title=described.description)


def classes(values: Sequence[Any], asked: str, question: str = "") -> list[str]:
    """Of each control. The style sheet hides those that are rare, which beside a question is all the rest."""

    # The question may offer another answer, as an origin is to a projection.
    offered = set(re.findall(r"--[a-z-]+", question)) if asked else set()

    def name(option: str, value: Any) -> str:
        if option == asked or flag(option) in offered:
            return "asked"
        if value not in (None, ""):
            return "given"
        return "usual" if option in USUAL and not asked else "rare"

    return [name(option, value) for option, value in zip(USUAL + RARE, values, strict=True)]


def as_typed(value: Any) -> Any:
    """A stored option as its control holds it."""
    if isinstance(value, list):
        return ",".join(map(str, value))
    if isinstance(value, bool):
        return "true" if value else None
    return None if value is None else str(value)
