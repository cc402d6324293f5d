"""The crust beneath Seoul, from the bundled real receiver functions."""

from compute.contracts.study import Context, Result
from compute.joint.station.inversion import invert
from compute.joint.station.settings import StationSettings

__all__: list[str] = []


def demo(context: Context) -> Result:
    settings = StationSettings(data="snu-rf")
    return invert(context.observations(settings.data), None, settings, context)
