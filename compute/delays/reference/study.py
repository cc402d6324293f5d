"""The study `reference-model`, as a row for the table of studies."""

from compute.contracts.study import Context, Result, Study
from compute.delays.reference.demo import demo
from compute.delays.reference.inversion import invert
from compute.delays.reference.settings import ReferenceSettings

__all__: list[str] = []


def run(settings: ReferenceSettings, context: Context) -> Result:
    return invert(context.observations(settings.data), context.model(settings.start), settings, context)


STUDY = Study(
    "reference-model",
    "1-D reference model",
    "A regional 1-D model from the branches of a bulletin's delays (Zielhuis 1992).",
    ReferenceSettings,
    run,
    demo,
)
