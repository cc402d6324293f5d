"""The study `converted-wave`, as a row for the table of studies."""

from compute.contracts.study import Context, Headline, Result, Study
from compute.converted.tomography.demo import demo
from compute.converted.tomography.inversion import invert
from compute.converted.tomography.settings import TomographySettings

__all__: list[str] = []


def run(settings: TomographySettings, context: Context) -> Result:
    return invert(context.observations(settings.data), context.model(settings.start), settings, context)


STUDY = Study(
    "converted-wave",
    "Converted-wave tomography",
    "Invert receiver functions for a 3-D Moho, Conrad and Vp/Vs, with errors (Colavitti 2020).",
    TomographySettings,
    run,
    demo,
    needs="Receiver functions from an array, and a model to start from.",
    demo_seconds=110,
    headlines=(
        Headline("Moho depth", "{moho_km[least]:.0f} to {moho_km[most]:.0f} km"),
        Headline("Error against the true Moho", "{moho_start_rms:.1f} → {moho_rms:.1f} km"),
        Headline("Waveforms explained", "{explained_percent:.0f} %"),
        Headline("Nodes resolved", "{nodes_resolved:,} of {nodes:,}"),
        Headline("Rays used", "{rays_used:,} of {traces:,}"),
    ),
)
