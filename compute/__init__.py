"""The science of Mohoscope: models, forward solvers, misfits and inversions.

Units are km, s, km/s, g/cm³ and degrees. Depth is positive downward from sea level, and longitude
comes before latitude.
"""

import importlib
from typing import TYPE_CHECKING, Any

from compute import naming
from compute.errors import InputError

if TYPE_CHECKING:
    from compute.earth import Model, Profile
    from compute.earth.comparison import compare
    from compute.earth.composition import compose
    from compute.formats import open_model, open_observations
    from compute.misfits import misfit

__all__ = [
    "InputError",
    "Model",
    "Profile",
    "compare",
    "compose",
    "misfit",
    "open_model",
    "open_observations",
]

# Loaded on first use, so that `import compute` waits for no library.
_HOMES = {
    "Model": "earth",
    "Profile": "earth",
    "compare": "earth.comparison",
    "compose": "earth.composition",
    "misfit": "misfits",
    "open_model": "formats",
    "open_observations": "formats",
}
_PACKAGES = {
    "converted",
    "delays",
    "earth",
    "formats",
    "gravity",
    "studies",
    "surface",
    "teleseismic",
    "traveltime",
    "wideangle",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(importlib.import_module(f"compute.{_HOMES[name]}"), name)
    if name in _PACKAGES:
        return importlib.import_module(f"compute.{name}")
    raise AttributeError(f"module 'compute' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*__all__, *_PACKAGES})


naming.openers.update(
    Model=lambda source: __getattr__("open_model")(source),
    Observations=lambda source: __getattr__("open_observations")(source),
    Profile=lambda source: importlib.import_module("compute.earth.profile").as_profile(source),
)
