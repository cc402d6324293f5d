"""The study `delay-time`, as a row for the table of studies."""

from compute.contracts.study import Context, Headline, Result, Study
from compute.delays.tomography.demo import demo
from compute.delays.tomography.inversion import invert
from compute.delays.tomography.settings import DelaySettings

__all__: list[str] = []


def run(settings: DelaySettings, context: Context) -> Result:
    reference = settings.reference or ("zielhuis92" if settings.wave == "S" else "iasp91")
    return invert(context.observations(settings.data), context.model(reference), settings, context)


STUDY = Study(
    "delay-time",
    "Delay-time tomography",
    "The mantle in cells, with station terms and origin times, from a bulletin's delays (Zielhuis 1992).",
    DelaySettings,
    run,
    demo,
    needs="A bulletin of regional P or S arrivals, and a 1-D model that suits it.",
    demo_seconds=35,
    headlines=(
        Headline("RMS delay", "{rms_before_s:.2f} → {rms_after_s:.2f} s"),
        Headline("Cells resolved", "{cells_resolved:,} of {cells:,}"),
        Headline("Correlation with the true model", "{correlation:.2f}"),
        Headline("Correlation with a test pattern", "{harmonic_correlation:.2f}"),
        Headline("Delays", "{delays:,} at {stations:,} stations"),
    ),
)
