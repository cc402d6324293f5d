"""Surface waves: modes, dispersion, synthetic seismograms and their inversion (Zielhuis 1992)."""

from compute.surface.modes import find_modes, phase_velocity
from compute.surface.sources import Source
from compute.surface.synthetics import synthetic_seismogram

__all__ = ["Source", "find_modes", "phase_velocity", "synthetic_seismogram"]
