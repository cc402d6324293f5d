"""The study `converted-wave`, as a row for the table of studies."""

from compute.contracts.study import Context, Result, Study
from compute.converted.tomography.demo import demo
from compute.converted.tomography.inversion import invert
from compute.converted.tomography.settings import TomographySettings

__all__: list[str] = []


def run(settings: TomographySettings, context: Context) -> Result:
    return invert(context.observations(settings.data), context.model(settings.start), settings, context)


STUDY = Study(
    "converted-wave",
    "Converted-wave tomography",
    "Invert receiver functions for a 3-D Moho, Conrad and Vp/Vs, with errors (Colavitti 2020).",
    TomographySettings,
    run,
    demo,
)
