"""The thesis's survey in size, over a known crust."""

import time
from dataclasses import replace

from compute.contracts.study import Context, Result
from compute.converted.tomography import orogen
from compute.converted.tomography.inversion import invert
from compute.converted.tomography.settings import TomographySettings

__all__: list[str] = []


def demo(context: Context) -> Result:
    context.progress(0, "Making synthetic receiver functions")
    truth = orogen.true_model()
    start = orogen.start_model()
    data = orogen.survey(orogen.true_crust())
    began = time.perf_counter()
    result = invert(data, start, TomographySettings.checked(data="synthetic"), context)
    summary = {**result.summary, "inversion_seconds": round(time.perf_counter() - began, 1)}
    summary |= orogen.recovery(result.item.dataset)
    return replace(result, summary=summary, extras={"truth": truth, "start": start, "traces": data})
