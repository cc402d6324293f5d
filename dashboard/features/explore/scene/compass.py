"""The probe's receiver functions with the model's dips, from one direction or all round."""

from dataclasses import dataclass

import numpy as np

from compute.converted.dipping import Components
from compute.converted.local_dips import Dips, column_traces, dips_beneath
from compute.earth import Model
from compute.earth.column import Column
from dashboard.drawing.probe import Curve, sampling_of
from dashboard.views.model import ModelView
from dashboard.views.values import parse_place

ALL_ROUND = np.arange(0.0, 360, 30)


@dataclass(frozen=True)
class Compass:
    """One row of each component for each back-azimuth."""

    time: np.ndarray
    back_azimuth: np.ndarray
    components: Components
    dips: Dips

    def curves(self) -> tuple[Curve, Curve]:
        """The radial and the transverse from the first direction."""
        source = f"from {self.back_azimuth[0]:g}°"
        radial, transverse = self.components
        return Curve(f"Radial {source}", self.time, radial[0]), Curve("Transverse", self.time, transverse[0])

    @property
    def note(self) -> str:
        if self.dips.are_level:
            return "The model is level here, so every direction gives the same radial and no transverse."
        angle, direction = self.dips.moho_dip
        return f"The Moho is a plane that dips {angle:.1f}° towards {direction:.0f}°, as the model does here."


def compass_scene(view: ModelView, model: Model, column: Column, back_azimuth: np.ndarray) -> Compass:
    (dips,) = dips_beneath(model, *np.atleast_1d(*parse_place(view.probe)))
    time, sampling = sampling_of(column, view)
    slowness = np.full(len(back_azimuth), view.slowness)
    return Compass(time, back_azimuth, column_traces(column, dips, slowness, back_azimuth, **sampling), dips)
