"""The study `teleseismic`, as a row for the table of studies."""

from compute.contracts.study import Context, Headline, Result, Study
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
    needs="Teleseismic picks at an array, and a crustal model to correct them.",
    demo_seconds=55,
    headlines=(
        Headline("RMS residual", "{rms_before_s:.2f} → {rms_after_s:.2f} s"),
        Headline("RMS of events kept out", "{kept_out_rms_before_s:.2f} → {kept_out_rms_after_s:.2f} s"),
        Headline(
            "Mantle's error, without and with corrections",
            "{uncorrected_mantle_error_percent:.2f} → {corrected_mantle_error_percent:.2f} %",
        ),
        Headline("With another crust's corrections", "{other_crust_mantle_error_percent:.2f} %"),
        Headline("With no anomaly at all", "{start_mantle_error_percent:.2f} %"),
        Headline("Correlation with the true model", "{corrected_correlation:.2f}"),
        Headline("Resolved, of all nodes", "{resolved_share:.0%}"),
        Headline("Picks", "{picks:,} from {events:,} events"),
    ),
)
