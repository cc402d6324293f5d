"""The paper's Alpine grid, on the Moho of EPcrust."""

from compute.contracts.study import Context, Result
from compute.teleseismic.crustal_model.cube import build_cube
from compute.teleseismic.crustal_model.settings import CrustSettings

__all__: list[str] = []


def demo(context: Context) -> Result:
    return build_cube(context.model("epcrust"), CrustSettings.checked(moho="epcrust"), context)
