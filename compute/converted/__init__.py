"""Receiver functions and converted-wave tomography (Colavitti 2020)."""

import importlib
from typing import TYPE_CHECKING, Any

from compute.converted.deconvolution import deconvolve_iterative, deconvolve_water_level
from compute.converted.dipping import synthetic_rf_dipping
from compute.converted.synthetic import synthetic_rf

if TYPE_CHECKING:
    from compute.converted.calls import fit_station, invert, receiver_functions
    from compute.converted.hk import hk_stack
    from compute.converted.migration import migrate
    from compute.converted.tomography.coverage import trace_rays

__all__ = [
    "deconvolve_iterative",
    "deconvolve_water_level",
    "fit_station",
    "hk_stack",
    "invert",
    "migrate",
    "receiver_functions",
    "synthetic_rf",
    "synthetic_rf_dipping",
    "trace_rays",
]

# Loaded on first use, so that a synthetic does not wait for the inversion's imports.
_HOMES = {
    "trace_rays": "tomography.coverage",
    "fit_station": "calls",
    "hk_stack": "hk",
    "invert": "calls",
    "migrate": "migration",
    "receiver_functions": "calls",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
