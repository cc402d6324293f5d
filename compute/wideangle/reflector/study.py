"""The study `reflector`, as a row for the table of studies."""

from compute.contracts.study import Context, Result, Study
from compute.wideangle.reflector.demo import demo
from compute.wideangle.reflector.inversion import invert
from compute.wideangle.reflector.settings import ReflectorSettings

__all__: list[str] = []


def run(settings: ReflectorSettings, context: Context) -> Result:
    return invert(context.observations(settings.data), context.model(settings.start), settings, context)


STUDY = Study(
    "reflector",
    "Reflector inversion",
    "The depth and shape of the Moho or of a mantle reflector from wide-angle times (Oeberseder 2009).",
    ReflectorSettings,
    run,
    demo,
)
