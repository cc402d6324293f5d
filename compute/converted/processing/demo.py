"""The bundled, real records of CX.PB01."""

from compute.contracts import Observations
from compute.contracts.study import Context, Result
from compute.converted.processing.pipeline import process
from compute.converted.processing.settings import ProcessingSettings
from compute.earth import catalogue

__all__: list[str] = []

SETTINGS = ProcessingSettings.checked(data="pb01", quality="weak")


def demo(context: Context) -> Result:
    return process(Observations(catalogue.dataset(SETTINGS.data)), SETTINGS, context)
