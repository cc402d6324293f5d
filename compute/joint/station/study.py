"""The study `station`, as a row for the table of studies."""

from compute.contracts.study import Context, Headline, Result, Study
from compute.joint.station.demo import demo
from compute.joint.station.inversion import invert
from compute.joint.station.settings import StationSettings

__all__: list[str] = []


def run(settings: StationSettings, context: Context) -> Result:
    dispersion = context.observations(settings.dispersion) if settings.dispersion else None
    return invert(context.observations(settings.data), dispersion, settings, context)


STUDY = Study(
    "station",
    "The crust beneath a station",
    "Vs with depth and the Moho as a posterior, from receiver functions and dispersion (Bodin et al. 2012).",
    StationSettings,
    run,
    demo,
    needs="Receiver functions, and if possible a dispersion curve or a result of phase-velocity.",
    demo_seconds=30,
    headlines=(
        Headline(
            "Moho, with its 90 % interval", "{moho_km[1]:.1f} km ({moho_km[0]:.1f} to {moho_km[2]:.1f})"
        ),
        Headline("Vp/Vs", "{vpvs[1]:.2f} ({vpvs[0]:.2f} to {vpvs[2]:.2f})"),
        Headline("Moho depths", "{moho_range_km[0]:.1f} to {moho_range_km[1]:.1f} km"),
        Headline("Stations whose chains agreed", "{agreed:,} of {station_count:,}"),
        Headline("Why the chains stopped", "{stopped}"),
        Headline("Greatest R̂", "{r_hat:.3f}"),
        Headline("Iterations", "{iterations:,}"),
    ),
)
