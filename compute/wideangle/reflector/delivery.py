"""An inverted surface as a Model, with the velocities that it was found in, to be shot through."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy import ndimage

from compute.contracts import Observations
from compute.earth import Model
from compute.traveltime.layers import Stack
from compute.wideangle.reflector.surface_update import SurfaceGrid
from compute.wideangle.strata import Strata, is_flat

__all__: list[str] = []

CITATION = "Inverted with Mohoscope after Oeberseder (2009), diploma thesis, University of Vienna"

Maps = dict[str, tuple[np.ndarray, dict[str, Any]]]


class Errors(NamedTuple):
    """Maps in km. Those from the ``velocities`` move the whole surface, and hardly change its relief."""

    picks: np.ndarray
    velocities: np.ndarray


def _km(title: str, **attrs: Any) -> dict[str, Any]:
    return {"long_name": title, "units": "km", **attrs}


def surface_maps(
    grid: SurfaceGrid,
    surface: str,
    depth: np.ndarray,
    change: np.ndarray,
    cells: np.ndarray,
    reach: float,
    errors: Errors | None,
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
    if errors is not None:
        maps[f"{surface}_error"] = (np.hypot(*errors) * mask, _km(f"{name} depth: standard error"))
        maps[f"{surface}_pick_error"] = (
            errors.picks * mask,
            _km(f"{name} depth: error from the picks alone"),
        )
    return maps


def difference_map(surface: str, maps: Maps, best: np.ndarray, gradient: float | None) -> Maps:
    depth, _ = maps[surface]
    return {f"{surface}_difference": (depth - best, _km(f"Depth less that at {gradient:g} 1/s"))}


def _layers(strata: Strata, moho_name: str) -> tuple[Stack, list[str]]:
    """From the sea's surface or the ground down, with a name for each boundary."""
    sea, ground, moho = (strata.surfaces[name] for name in ("sea", "ground", "moho"))
    crust = strata.rock.cut(ground, moho)
    stack = crust + strata.rock.cut(moho, np.maximum(strata.rock.depth[-1], moho + 1))
    names = ["topography", *(f"boundary_{index}" for index in range(1, len(stack) + 1))]
    names[len(crust)] = moho_name
    if (sea < ground).any():
        return Stack.uniform(sea, ground, strata.water) + stack, ["sea_surface", *names]
    return stack, names


def model(
    grid: SurfaceGrid,
    strata: Strata,
    maps: Maps,
    gradient: float | None,
    title: str,
    start: Model,
    synthetic: bool,
) -> Model:
    """``strata`` are the start's on the grid, with the gradient and the surface that were found."""
    stack, names = _layers(strata, "moho_filled" if "moho_filled" in maps else "moho")
    surfaces: Maps = {name: (depth, {"hidden": 1}) for name, depth in zip(names, stack.depth, strict=True)}
    surfaces |= {
        "topography": (-strata.surfaces["ground"], {}),
        "moho": (strata.surfaces["moho"], {}),
        **maps,
    }
    variables: dict[str, Any] = {name: (("y", "x"), *surface) for name, surface in surfaces.items()}
    for end, vp in (("top", stack.upper), ("bottom", stack.lower)):
        variables[f"vp_{end}"] = (("layer", "y", "x"), vp.astype(np.float32))
    mantle_note = "" if gradient is None else f", with a mantle gradient of {gradient:g} 1/s"
    attrs = {
        "title": title,
        "citation": CITATION,
        "crs": grid.frame.crs,
        "format": "reflector",
        "flat_earth": int(is_flat(start)),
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
