"""The experiment of Zielhuis (1992), chapter 2: her own model, sought from iasp91 in a synthetic bulletin."""

import time
from dataclasses import replace

import numpy as np

from compute.contracts.observations import rms
from compute.contracts.study import Context, Result
from compute.delays.reference.inversion import invert
from compute.delays.reference.settings import ReferenceSettings
from compute.delays.synthetic_bulletin import synthetic_bulletin
from compute.earth import Model, catalogue

__all__: list[str] = []

_SCORED_DEPTHS = np.arange(40.0, 660, 5)


def _error(model: Model) -> float | None:
    truth = catalogue.model("zielhuis92").sample("vs", 0, 0, _SCORED_DEPTHS)
    return rms(model.sample("vs", 0, 0, _SCORED_DEPTHS) - truth)


def demo(context: Context, delays: int = 83_000) -> Result:
    started = time.perf_counter()
    bulletin = synthetic_bulletin(delays, delays // 2, anomalies=False)
    start = catalogue.model("iasp91")
    result = invert(bulletin, start, ReferenceSettings(data="synthetic", least_stations=1), context)
    assert isinstance(result.item, Model)
    recovery = {
        "start_error_rms_km_s": _error(start),
        "error_rms_km_s": _error(result.item),
        "seconds": time.perf_counter() - started,
    }
    return replace(result, summary={**result.summary, **recovery}, extras={"bulletin": bulletin})
