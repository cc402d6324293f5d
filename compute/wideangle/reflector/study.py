"""The study `reflector`, as a row for the table of studies."""

from compute.contracts.study import Context, Headline, Result, Study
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
    needs="Reflection picks from several shots, and a model of the rock above.",
    demo_seconds=65,
    headlines=(
        Headline("Mean depth", "{mean_depth_km:.1f} km"),
        Headline("Median error of depth", "{median_error_km:.1f} km"),
        Headline("RMS residual", "{rms_before_s:.2f} → {rms_after_s:.2f} s"),
        Headline("RMS of shots kept out", "{kept_out_rms_before_s:.2f} → {kept_out_rms_after_s:.2f} s"),
        Headline("Error against the true depth", "{start_error_rms_km:.1f} → {depth_error_rms_km:.1f} km"),
        Headline("Picks", "{picks:,} from {shots:,} shots"),
    ),
)
