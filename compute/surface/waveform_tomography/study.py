"""The study `waveform`, as a row for the table of studies."""

from compute.contracts.study import Context, Headline, Result, Study
from compute.surface.waveform_tomography.demo import demo
from compute.surface.waveform_tomography.inversion import invert
from compute.surface.waveform_tomography.settings import WaveformSettings

__all__: list[str] = []


def run(settings: WaveformSettings, context: Context) -> Result:
    return invert(context.observations(settings.data), settings, context)


STUDY = Study(
    "waveform",
    "Partitioned waveform inversion",
    "Vs in the mantle from vertical seismograms, between S and the Rayleigh wave (Zielhuis 1992).",
    WaveformSettings,
    run,
    demo,
    needs="Vertical seismograms of regional earthquakes, with their moment tensors.",
    demo_seconds=100,
    headlines=(
        Headline("Records fitted", "{fitted:,} of {records:,}"),
        Headline("Waveform misfit", "{initial_misfit:.2f} → {final_misfit:.2f}"),
        Headline(
            "Correlation with the true model at 80 km",
            "{correlation_80_km:.2f}; the craton's outline has {outline_correlation_80_km:.2f}",
        ),
        Headline("Of what the outline does not explain", "{detail_correlation_80_km:.2f}"),
        Headline("Correlation with a test pattern", "{test_correlation:.2f}"),
    ),
)
