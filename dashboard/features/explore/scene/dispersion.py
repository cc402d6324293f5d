"""What the probe shows of surface waves. The solver is imported only when it is asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from compute.contracts import Observations
from compute.earth import Model
from compute.earth.column import Column, complete_column
from compute.earth.geodesy import distance_km
from compute.errors import InputError
from dashboard.drawing.probe import Curve
from dashboard.views.model import ModelView
from dashboard.views.values import parse_place

if TYPE_CHECKING:
    from compute.surface.modes import Modes


PERIODS = np.geomspace(2, 150, 70)
_MODES = 3
_REACH = 30.0  # km from the probe, within which a measured curve is drawn


@dataclass(frozen=True)
class DispersionScene:
    wave: str
    period: float
    modes: "Modes"
    original: "Modes | None"
    measured: list[Curve]


@dataclass(frozen=True)
class KernelScene:
    """Each curve is d ln c / d ln (its quantity) per km, against depth."""

    title: str
    column: Column
    curves: list[Curve]
    bottom: float


def surface_assumptions(column: Column) -> tuple[str, ...]:
    lines = (line for line in column.assumptions if not (column.water and "water" in line))
    return (
        "An elastic sphere" + (f" under {column.water:.1f} km of water." if column.water else "."),
        *lines,
    )


def _deepened(column: Column, deep: Column) -> Column:
    """The probe's column, which may be edited, continued down by the model's own."""
    below = deep.depth[:, 1] > column.depth[-1, 1]
    depth = np.vstack([column.depth, deep.depth[below].clip(column.depth[-1, 1])])
    vp, vs, density = (
        np.vstack([getattr(column, name), getattr(deep, name)[below]]) for name in ("vp", "vs", "density")
    )
    return replace(column, depth=depth, vp=vp, vs=vs, density=density)


def dispersion_scene(
    view: ModelView, model: Model, column: Column, original: Column | None, observed: Sequence[Observations]
) -> DispersionScene:
    from compute.surface.layers import depth_reached, of_column

    deep = complete_column(model, *parse_place(view.probe), depth_reached(PERIODS))
    modes = of_column(_deepened(column, deep)).modes(PERIODS, wave=view.wave, modes=_MODES)
    before = of_column(_deepened(original, deep)).modes(PERIODS, wave=view.wave) if original else None
    measured = []
    for data in observed:
        rows = data.dataset.to_dataframe()
        near = distance_km(rows["longitude"], rows["latitude"], *parse_place(view.probe)) <= _REACH
        for group, own in rows[near & (rows["wave"] == view.wave)].groupby("group"):
            title = f"{data.title}, {'group' if group else 'phase'}"
            measured.append(Curve(title, own["period"].to_numpy(), own["velocity"].to_numpy()))
    return DispersionScene(view.wave, view.period, modes, before, measured)


def kernel_scene(view: ModelView, model: Model, column: Column) -> KernelScene:
    from compute.surface.layers import depth_reached, of_column

    deep = complete_column(model, *parse_place(view.probe), depth_reached(view.period))
    column = _deepened(column, deep)
    structure = of_column(column, thickest=max(view.period / 20, 0.1))
    modes = structure.modes(view.period, wave=view.wave)
    only = (0, 0)  # One mode, at one period.
    velocity = modes.phase_velocity[only]
    if np.isnan(velocity):
        raise InputError(
            f"This column guides no {view.wave.capitalize()} wave at {view.period:g} s: try another period."
        )
    thickness = structure.layers[:, 0]
    kept = thickness > 1e-3
    kept[0] = False
    kernels = {"Vp": modes.vp_kernel, "Vs": modes.vs_kernel, "Density": modes.density_kernel}
    curves = [
        Curve(name, kernel[only][kept] / thickness[kept], structure.middles[kept])
        for name, kernel in kernels.items()
    ]
    share_above = np.cumsum(modes.vs_kernel[only]) / modes.vs_kernel.sum()
    bottom = np.interp(0.99, share_above, structure.tops + thickness)
    title = f"c = {velocity:.3f}, U = {modes.group_velocity[only]:.3f} km/s"
    return KernelScene(title, column, curves, float(1.1 * bottom))
