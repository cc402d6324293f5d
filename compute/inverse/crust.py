"""The crust and uppermost mantle that the engine solves for: named quantities on the nodes of a mesh."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy import sparse

from compute.earth import Model
from compute.earth.completion import brocher_density, brocher_vp
from compute.earth.geodesy import KM_PER_DEGREE, Region
from compute.earth.model import default_reference, sites_of, store_of
from compute.earth.sites import HAIR
from compute.errors import InputError

__all__: list[str] = []

# The rows of a crust's values. Velocities are their logarithms, and densities depart from what those imply.
MOHO = 0
SEDIMENT = 1  # its thickness
SEDIMENT_VS = 2
CRUST_VS = slice(3, 7)  # at the basement, a third and two thirds of the way down, and above the Moho
MANTLE_VS = slice(7, 10)  # below the Moho, and at the first two MANTLE_DEPTHS
VPVS = 10
CRUST_DENSITY = 11
MANTLE_DENSITY = 12
FREE = 13
GROUND = 13  # a depth, which stays as it is

CRUST_SHARES = np.linspace(0, 1, 4)
MANTLE_DEPTHS = (90.0, 140.0, 210.0)  # km; from the last on, the Earth is the reference's
LAYERS = ("sediments", "upper crust", "middle crust", "lower crust", "lid", "upper mantle", "deep mantle")
_BOUNDARIES = (
    "topography",
    "basement",
    "upper_base",
    "middle_base",
    "moho",
    "lid_base",
    "mantle_base",
    "model_base",
)
_THINNEST = 3.0  # km of crystalline crust
_MOST_NODES = 6000
_NUDGES = np.array([0.02, 0.01, *[1e-3] * 11])


class Rock(NamedTuple):
    """`depth` is (LAYERS + 1, places), and the others (LAYERS, 2, places): each layer's top and bottom."""

    depth: np.ndarray
    vp: np.ndarray
    vs: np.ndarray
    density: np.ndarray

    def staircase(self, parts: int) -> np.ndarray:
        """Each layer in uniform parts, as (places, layers, 4): thickness, Vp, Vs and density."""
        middles = ((np.arange(parts) + 0.5) / parts)[:, None]
        thickness = np.repeat(np.diff(self.depth, axis=0) / parts, parts, axis=0)
        values = [
            (ends[:, :1] + middles * np.diff(ends, axis=1)).reshape(thickness.shape) for ends in self[1:]
        ]
        return np.stack([thickness, *values]).T


@cache
def _reference_mantle() -> tuple[np.ndarray, ...]:
    depths = np.array([40, *MANTLE_DEPTHS]) - HAIR
    return tuple(default_reference().sample(name, 0, 0, depths)[:, None] for name in ("vp", "vs", "density"))


def layer_ends(sediment: np.ndarray, crust: np.ndarray, mantle: np.ndarray) -> np.ndarray:
    """(LAYERS, 2, places), from the values in the sediments and on the crust's and the mantle's nodes."""
    tops = np.vstack([sediment, crust[:-1], mantle[:-1]])
    bottoms = np.vstack([sediment, crust[1:], mantle[1:]])
    return np.stack([tops, bottoms], axis=1)


def rock_of(values: np.ndarray) -> Rock:
    """From rows of quantities at any places."""
    count = values.shape[1]
    basement = values[GROUND] + np.maximum(values[SEDIMENT], 0)
    moho = np.maximum(values[MOHO], basement + _THINNEST)
    crust = basement + CRUST_SHARES[:, None] * (moho - basement)
    depth = np.vstack([values[GROUND], crust, np.tile(np.array(MANTLE_DEPTHS)[:, None], count)])

    usual_vp, usual_vs, usual_density = _reference_mantle()
    sediment_vs = np.exp(values[SEDIMENT_VS])
    crust_vs = np.exp(values[CRUST_VS])
    mantle_vs = np.vstack([np.exp(values[MANTLE_VS]), np.tile(usual_vs[-1], count)])
    sediment_vp = brocher_vp(sediment_vs)
    crust_vp = crust_vs * values[VPVS]
    density = layer_ends(
        brocher_density(sediment_vp),
        brocher_density(crust_vp) + values[CRUST_DENSITY],
        np.tile(usual_density, count),
    )
    density[LAYERS.index("lid")] += values[MANTLE_DENSITY]
    vp = layer_ends(sediment_vp, crust_vp, mantle_vs * usual_vp / usual_vs)
    return Rock(depth, vp, layer_ends(sediment_vs, crust_vs, mantle_vs), density)


def by_quantity(function: Callable[[Rock], np.ndarray], values: np.ndarray) -> np.ndarray:
    """A function of each place's own rock, derived by the FREE quantities along a new first axis."""
    usual = function(rock_of(values))
    nudges = np.eye(FREE, len(values))[..., None] * _NUDGES[:, None, None]
    return np.nan_to_num([(function(rock_of(values + nudge)) - usual) / nudge.max() for nudge in nudges])


def mesh_over(region: Region, spacing: float) -> tuple[np.ndarray, np.ndarray]:
    """Longitudes and latitudes from edge to edge, about `spacing` km apart."""
    width = (region.east - region.west) * np.cos(np.radians(region.centre[1]))
    columns, rows = (
        max(round(span * KM_PER_DEGREE / spacing), 2) + 1 for span in (width, region.north - region.south)
    )
    if columns * rows > _MOST_NODES:
        raise InputError(
            f"Nodes every {spacing:g} km would be {columns * rows:,}, and {_MOST_NODES:,} are the most: "
            "set a smaller region or a wider spacing."
        )
    return np.linspace(region.west, region.east, columns), np.linspace(region.south, region.north, rows)


@dataclass(frozen=True)
class Crust:
    """`values` is (quantities, plates × nodes): every plate has all nodes, but holds only where `present`.

    `plates` are the coordinates `plate` and perhaps `outline` of its model; none for a single plate.
    """

    longitude: np.ndarray
    latitude: np.ndarray
    values: np.ndarray
    present: np.ndarray
    plates: dict[str, Any]

    @property
    def shape(self) -> tuple[int, int, int]:
        nodes = len(self.latitude), len(self.longitude)
        return self.values.shape[1] // (nodes[0] * nodes[1]), *nodes

    def with_values(self, values: np.ndarray) -> "Crust":
        return replace(self, values=values)

    def on_mesh(self, values: np.ndarray, **attrs: object) -> xr.Variable:
        """A map from (plates × nodes), or a value of each layer from (LAYERS, plates × nodes)."""
        dims = (*["layer"][: values.ndim - 1], "plate", "latitude", "longitude")
        variable = xr.Variable(
            dims, np.where(self.present, values, np.nan).reshape(*values.shape[:-1], *self.shape), attrs
        )
        return variable if self.plates else variable.squeeze("plate")

    def in_layers(self, name: str, ends: np.ndarray, **attrs: object) -> dict[str, xr.Variable]:
        return {
            f"{name}_{end}": self.on_mesh(ends[:, side], **attrs)
            for side, end in enumerate(("top", "bottom"))
        }

    @cached_property
    def model(self) -> Model:
        rock = rock_of(self.values)
        variables = {
            name: self.on_mesh(
                -depth if name == "topography" else depth, units="km", hidden=int(name.endswith("_base"))
            )
            for name, depth in zip(_BOUNDARIES, rock.depth, strict=True)
        }
        for name, unit in (("vp", "km/s"), ("vs", "km/s"), ("density", "g/cm3")):
            variables |= self.in_layers(name, getattr(rock, name), units=unit)
        coords = {
            "longitude": self.longitude,
            "latitude": self.latitude,
            "layer": list(LAYERS),
            "boundary": list(_BOUNDARIES),
        }
        return Model(xr.Dataset(variables, coords | self.plates))

    def sampler(self, longitude: np.ndarray, latitude: np.ndarray) -> sparse.csr_array:
        """The sparse map from nodes to places, each on its own plate; a place off the mesh gets nothing."""
        stencil = store_of(self.model).grid.stencil(longitude, latitude)
        nodes = stencil.nodes
        if self.plates:
            nodes = nodes + sites_of(self.model, longitude, latitude).plate * self.shape[1] * self.shape[2]
        weights = np.nan_to_num(stencil.weights) * self.present[nodes]
        weights /= np.maximum(weights.sum(axis=0), 1e-12)
        places = np.broadcast_to(np.arange(len(longitude)), nodes.shape)
        return sparse.csr_array(
            (weights.ravel(), (places.ravel(), nodes.ravel())), (len(longitude), len(self.present))
        )
