"""Where the bundled data, the assets and the manual are, in a checkout and in a wheel; and their version."""

from pathlib import Path
from typing import Literal

__all__: list[str] = []

_ROOT = Path(__file__).resolve().parent.parent
_PLACES = {
    "data": ("compute/bundled", "data/bundled"),
    "assets": ("dashboard/assets", "assets"),
    "manual": ("dashboard/manual", "."),
}


def resource_folder(kind: Literal["data", "assets", "manual"]) -> Path:
    installed, checkout = (_ROOT / place for place in _PLACES[kind])
    return installed if installed.is_dir() else checkout


def version() -> str:
    from importlib import metadata  # Slow to import, and seldom needed.

    try:
        return metadata.version("mohoscope")
    except metadata.PackageNotFoundError:
        return "source"
