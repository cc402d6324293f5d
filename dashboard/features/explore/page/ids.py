"""The page's components, other than the controls of its view."""

from enum import StrEnum, auto
from typing import Any


class Id(StrEnum):
    @staticmethod
    def _generate_next_value_(name: str, *_: Any) -> str:  # type: ignore[override]
        return "explore-" + name.lower().replace("_", "-")

    MAP = auto()
    MAP_TITLE = auto()
    MAP_COMMAND = auto()
    DEPTH_CONTROLS = auto()
    DEPTH_SLIDER = auto()
    WAVE_CONTROLS = auto()
    P_WAVE_CONTROLS = auto()
    CITATION = auto()
    DRAW = auto()
    GEOMETRY = auto()
    SECTION = auto()
    SECTION_TITLE = auto()
    SECTION_COMMAND = auto()
    SECTION_NOTES = auto()
    EDIT_MOHO = auto()
    DRAGGED = auto()
    MOHO_SAVING = auto()
    MOHO_NAME = auto()
    SAVE_MOHO = auto()
    PROBE = auto()
    PROBE_NOTES = auto()
    PARAMETER = auto()
    PARAMETER_VALUE = auto()
    PARAMETER_START = auto()
    RESET_EDITS = auto()
    PROFILE_NAME = auto()
    SAVE_PROFILE = auto()
    PICK_EXISTING = auto()
    PICK_DRAW = auto()
    PICK_CLEAR = auto()
    PICK_POINTS = auto()
    PICK_NAME = auto()
    PICK_AUTHOR = auto()
    PICK_SURFACE = auto()
    PICK_SAVE = auto()
