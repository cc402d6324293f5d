"""The study `phase-velocity`, as a row for the table of studies."""

from compute.contracts.study import Context, Result, Study
from compute.surface.phase_tomography.demo import demo
from compute.surface.phase_tomography.inversion import invert
from compute.surface.phase_tomography.settings import PhaseVelocitySettings

__all__: list[str] = []


def run(settings: PhaseVelocitySettings, context: Context) -> Result:
    return invert(context.observations(settings.data), settings, context)


STUDY = Study(
    "phase-velocity",
    "Phase-velocity tomography",
    "Maps of phase velocity, or Vs in three dimensions, from measurements between stations (Zielhuis 1992).",
    PhaseVelocitySettings,
    run,
    demo,
)
