"""The study `phase-velocity`, as a row for the table of studies."""

from compute.contracts.study import Context, Headline, Result, Study
from compute.surface.phase_tomography.demo import demo
from compute.surface.phase_tomography.inversion import invert
from compute.surface.phase_tomography.settings import PhaseVelocitySettings

__all__: list[str] = []


def run(settings: PhaseVelocitySettings, context: Context) -> Result:
    return invert(context.observations(settings.data), settings, context)


STUDY = Study(
    "phase-velocity",
    "Phase-velocity tomography",
    "Maps of phase velocity, or Vs in three dimensions, from measurements between stations (Zielhuis 1992).",
    PhaseVelocitySettings,
    run,
    demo,
    needs="Phase velocities between pairs of stations.",
    demo_seconds=5,
    headlines=(
        Headline("RMS residual", "{rms_before_km_s:.3f} → {rms_after_km_s:.3f} km/s"),
        Headline(
            "RMS of paths kept out", "{kept_out_rms_before_km_s:.3f} → {kept_out_rms_after_km_s:.3f} km/s"
        ),
        Headline("Correlation with the true model at 80 km", "{correlation_80_km:.2f}"),
        Headline("Correlation with a test pattern", "{test_correlation:.2f}"),
        Headline("Paths", "{paths:,}"),
    ),
)
