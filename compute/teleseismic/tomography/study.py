"""The study `teleseismic`, as a row for the table of studies."""

from compute.contracts.study import Context, Result, Study
from compute.teleseismic.tomography.demo import demo
from compute.teleseismic.tomography.inversion import invert
from compute.teleseismic.tomography.settings import TeleseismicSettings

__all__: list[str] = []


def run(settings: TeleseismicSettings, context: Context) -> Result:
    data = context.observations(settings.data)
    return invert(data, context.model(settings.crust or settings.reference), settings, context)


STUDY = Study(
    "teleseismic",
    "Teleseismic tomography",
    "The mantle under an array from relative residuals, corrected for any 3-D crust (Waldhauser et "
    "al. 2002).",
    TeleseismicSettings,
    run,
    demo,
)
