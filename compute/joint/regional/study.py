"""The study `joint`, as a row for the table of studies."""

from compute.contracts.study import Context, Headline, Result, Study
from compute.joint.regional.demo import demo
from compute.joint.regional.inversion import invert
from compute.joint.regional.settings import INPUTS, JointSettings

__all__: list[str] = []


def run(settings: JointSettings, context: Context) -> Result:
    data = {name: context.observations(given) for name in INPUTS if (given := getattr(settings, name))}
    return invert(data, context.model(settings.start), settings, context)


def _fit(label: str, kind: str, form: str, unit: str) -> Headline:
    before, after = (f"{{misfits[{kind}][rms_{stage}]:{form}}}" for stage in ("before", "after"))
    return Headline(label, f"{before} → {after} {unit}".rstrip())


STUDY = Study(
    "joint",
    "Joint inversion",
    "One crust from surface waves, gravity, Moho points, receiver functions and PmP times, with errors.",
    JointSettings,
    run,
    demo,
    needs="Any one or more of those. The bundled gravity and H-κ stations will do.",
    demo_seconds=20,
    headlines=(
        _fit("RMS of dispersion", "dispersion", ".3f", "km/s"),
        _fit("RMS of gravity", "gravity", ".1f", "mGal"),
        _fit("RMS of Moho points", "moho", ".1f", "km"),
        _fit("RMS of receiver functions", "receiver-functions", ".3f", ""),
        _fit("RMS of PmP", "wide-angle", ".2f", "s"),
        Headline("Median error of the Moho", "{moho_error_km:.1f} km"),
        Headline("Moho constrained by the data", "{moho_constrained_percent:.0f} % of the nodes"),
    ),
)
