"""An inverted surface as a Model, with the velocities that it was found in, to be shot through."""

from typing import Any

import numpy as np
import xarray as xr
from scipy import ndimage

from compute.contracts import Observations
from compute.earth import Model
from compute.earth.completion import Completion
from compute.earth.sites import HAIR
from compute.wideangle.reflector.surface_update import SurfaceGrid

__all__: list[str] = []

CITATION = "Inverted with Mohoscope after Oeberseder (2009), diploma thesis, University of Vienna"
_CRUST = np.array([0, 0.03, 0.07, 0.12, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.85, 1])  # shares of its thickness
_MANTLE = np.array([15.0, 30, 50, 80])  # km below the Moho

Maps = dict[str, tuple[np.ndarray, dict[str, Any]]]


def _km(title: str, **attrs: Any) -> dict[str, Any]:
    return {"long_name": title, "units": "km", **attrs}


def surface_maps(
    grid: SurfaceGrid,
    surface: str,
    depth: np.ndarray,
    change: np.ndarray,
    cells: np.ndarray,
    reach: float,
    error: np.ndarray | None,
) -> Maps:
    """The surface within ``reach`` km of a contact. The rest is kept out of sight, for rays that cross it."""
    counts = np.bincount(grid.nearest(cells), minlength=depth.size).reshape(depth.shape)
    mask = np.where(ndimage.distance_transform_edt(counts == 0) * grid.spacing <= reach, 1, np.nan)
    side = 2 * int(reach / grid.spacing) + 1
    name = surface.capitalize()
    maps = {
        surface: (depth * mask, _km(f"{name} depth", interface=1)),
        f"{surface}_filled": (depth, _km(f"{name} depth, also where no ray met it", hidden=1)),
        f"{surface}_anomaly": (change * mask, _km(f"{name} depth less the start's")),
        "coverage": (
            ndimage.uniform_filter(1.0 * counts, side, mode="constant") * side**2 * mask,
            {"long_name": "Rays nearby"},
        ),
    }
    if error is not None:
        maps[f"{surface}_error"] = (error * mask, _km(f"{name} depth: standard error"))
    return maps


def difference_map(surface: str, maps: Maps, best: np.ndarray, gradient: float | None) -> Maps:
    depth, _ = maps[surface]
    return {f"{surface}_difference": (depth - best, _km(f"Depth less that at {gradient:g} 1/s"))}


def model(
    grid: SurfaceGrid,
    earth: Completion,
    moho: np.ndarray,
    maps: Maps,
    gradient: float | None,
    title: str,
    start: Model,
    synthetic: bool,
) -> Model:
    """``earth`` and ``moho`` are the start's. Each layer's velocity is continued to a Moho that moved."""
    old = moho.ravel()
    new = maps["moho_filled"][0].ravel() if "moho_filled" in maps else old
    crust = earth.top + _CRUST[:, None] * (new - earth.top)
    mantle = new + _MANTLE[:, None]
    depths = np.vstack([crust, mantle])
    in_crust = (np.arange(len(crust) + len(mantle) - 1) < len(crust) - 1)[:, None]
    names = ["topography", *(f"boundary_{index}" for index in range(1, len(depths)))]
    names[len(crust) - 1] = "moho_filled" if "moho_filled" in maps else "moho"
    variables: dict[str, Any] = {
        name: (depth.reshape(grid.shape), {"hidden": 1}) for name, depth in zip(names, depths, strict=True)
    }
    variables |= {"topography": (-earth.top.reshape(grid.shape), {}), "moho": (moho, {}), **maps}
    variables = {name: (("y", "x"), values, attrs) for name, (values, attrs) in variables.items()}
    for end, at in (("top", depths[:-1] + HAIR), ("bottom", depths[1:] - HAIR)):
        vp = earth.at(np.where(in_crust, np.minimum(at, old - HAIR), np.maximum(at, old + HAIR))).vp
        if gradient is not None:
            vp = np.where(in_crust, vp, earth.at((old + HAIR)[None]).vp + gradient * np.maximum(at - old, 0))
        variables[f"vp_{end}"] = (("layer", "y", "x"), vp.reshape(-1, *grid.shape).astype(np.float32))
    mantle_note = "" if gradient is None else f", with a mantle gradient of {gradient:g} 1/s"
    attrs = {
        "title": title,
        "citation": CITATION,
        "crs": grid.frame.crs,
        "format": "reflector",
        "synthetic": int(synthetic or start.synthetic),
        "assumptions": f"The velocities are those of {start.title}{mantle_note}, and were not inverted for.",
    }
    coords = {"y": grid.y, "x": grid.x, "boundary": names, "layer": [f"above {name}" for name in names[1:]]}
    return Model(xr.Dataset(variables, coords, attrs))


def contact_points(points: dict[str, np.ndarray], surface: str, result: Model) -> Observations:
    attrs = {
        "kind": "reflection-points",
        "surface": surface,
        "title": f"Reflection points: {result.title}",
        "citation": CITATION,
        "synthetic": int(result.synthetic),
    }
    return Observations(xr.Dataset({name: ("point", values) for name, values in points.items()}, attrs=attrs))
