"""The study `reference-model`, as a row for the table of studies."""

from compute.contracts.study import Context, Headline, Result, Study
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
    needs="A bulletin of regional P or S arrivals, such as the ISC's.",
    demo_seconds=10,
    headlines=(
        Headline("Misfit to the delay curve, ξ", "{xi_start:.1f} → {xi:.1f}"),
        Headline("ξ that the noise explains", "{xi_expected:.1f}"),
        Headline("Layers resolved", "{layers_resolved} of {layers}"),
        Headline("Error in the lid", "{start_lid_error_rms_km_s:.3f} → {lid_error_rms_km_s:.3f} km/s"),
        Headline("Error of the whole mantle", "{start_error_rms_km_s:.3f} → {error_rms_km_s:.3f} km/s"),
        Headline("Readings", "{readings:,}"),
    ),
)
