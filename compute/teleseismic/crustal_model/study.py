"""The study `crustal-model`, as a row for the table of studies."""

from compute.contracts.study import Context, Headline, Result, Study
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
    needs="A Moho; EPcrust's will do. Outlines of basins are optional.",
    demo_seconds=2,
    headlines=(
        Headline("Moho depth", "{moho_km[0]:.0f} to {moho_km[1]:.0f} km"),
        Headline("Nodes", "{shape[0]} × {shape[1]} × {shape[2]}"),
        Headline("Columns under a basin", "{basin_columns:,} of {columns:,}"),
    ),
)
