"""A result's summary in words: its headlines, and all the rest."""

from collections.abc import Iterator, Mapping
from typing import Any

from dashboard.drawing.shading import with_unit

_SYMBOLS = {"rms": "RMS", "xi": "ξ", "chi2": "χ²", "vpvs": "Vp/Vs", "moho": "Moho", "conrad": "Conrad"}
_UNITS = {"_km_s": "km/s", "_s_km": "s/km", "_1_s": "1/s", "_km": "km", "_m": "m", "_s": "s", "_percent": "%"}
_MOST_LISTED = 12


def _label(key: str) -> str:
    """A key in words. Its ending is its unit."""
    ending = next((ending for ending in _UNITS if key.endswith(ending)), "")
    words = " ".join(_SYMBOLS.get(word, word) for word in key.removesuffix(ending).split("_"))
    if ending == "_km" and words[-1:].isdigit():  # A depth, as in "at 100 km".
        return f"{words} km"
    return with_unit(words, _UNITS.get(ending, ""))


def summary_rows(summary: Mapping[str, Any], within: str = "") -> Iterator[tuple[str, str]]:
    for key, value in summary.items():
        label = within + _label(key)
        if isinstance(value, dict):
            yield from summary_rows(value, f"{label}: ")
        else:
            yield label, _as_text(value)


def capitalised(label: str) -> str:
    return label[0].upper() + label[1:] if label[:1].isascii() and label else label


def _as_text(value: Any) -> str:
    if isinstance(value, list):
        listed = ", ".join(map(_as_text, value[:_MOST_LISTED]))
        return f"{listed}, …" if len(value) > _MOST_LISTED else listed
    if isinstance(value, dict):
        return f"({', '.join(f'{key} {text}' for key, text in summary_rows(value))})"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return "–" if value is None else str(value)
