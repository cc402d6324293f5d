"""The experiment of Zielhuis (1992), chapter 2: her own model, sought from iasp91 in a synthetic bulletin.

It finds the lid and its shadow, but not how slow the zone below is. Nor did the thesis: section 2.5 has
models with 4.5 km/s there that fit as well as the one with 4.39.
"""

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

_MANTLE = np.arange(40.0, 660, 5)  # km
_LID = np.arange(40.0, 125, 5)
_SLOW_ZONE = np.arange(150.0, 255, 5)


def _error(model: Model, depths: np.ndarray) -> float | None:
    truth = catalogue.model("zielhuis92").sample("vs", 0, 0, depths)
    return rms(model.sample("vs", 0, 0, depths) - truth)


def demo(context: Context, delays: int = 83_000) -> Result:
    started = time.perf_counter()
    bulletin = synthetic_bulletin(delays, delays // 2, anomalies=False)
    start = catalogue.model("iasp91")
    result = invert(bulletin, start, ReferenceSettings(data="synthetic", least_stations=1), context)
    assert isinstance(result.item, Model)
    recovery = {"seconds": time.perf_counter() - started}
    scores = {
        f"{answer}{part}error_rms_km_s": _error(model, depths)
        for part, depths in (("", _MANTLE), ("lid_", _LID), ("slow_zone_", _SLOW_ZONE))
        for answer, model in (("start_", start), ("", result.item))
    }
    return replace(
        result,
        summary={**result.summary, **scores, **recovery},
        extras={**result.extras, "bulletin": bulletin},
    )
