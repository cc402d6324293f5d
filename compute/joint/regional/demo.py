"""The classic Moho inversion on bundled real data: gravity, tied down by H-κ stations."""

from compute.contracts.study import Context, Result
from compute.joint.regional.inversion import invert
from compute.joint.regional.settings import JointSettings

__all__: list[str] = []

SETTINGS = JointSettings(gravity="egm2008", moho_points="alps-hk-2020", region=(4.5, 13.5, 44, 48.5))


def demo(context: Context) -> Result:
    data = {name: context.observations(getattr(SETTINGS, name)) for name in ("gravity", "moho_points")}
    return invert(data, context.model(SETTINGS.start), SETTINGS, context)
