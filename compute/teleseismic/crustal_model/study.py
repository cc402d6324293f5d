"""The study `crustal-model`, as a row for the table of studies."""

from compute.contracts.study import Context, Result, Study
from compute.teleseismic.crustal_model.cube import build_cube
from compute.teleseismic.crustal_model.demo import demo
from compute.teleseismic.crustal_model.settings import CrustSettings

__all__: list[str] = []


def run(settings: CrustSettings, context: Context) -> Result:
    context.progress(0, "Sampling the Moho")
    return build_cube(context.model(settings.moho), settings, context)


STUDY = Study(
    "crustal-model",
    "A priori crustal model",
    "A Vp cube from any Moho, with basins and a body, for crustal corrections (Waldhauser et al. 2002).",
    CrustSettings,
    run,
    demo,
)
