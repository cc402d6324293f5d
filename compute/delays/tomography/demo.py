"""The experiment of Zielhuis (1992), chapter 3: a harmonic pattern, sought in a synthetic bulletin.

Its times are summed along the same 1-D rays as the inversion's, so it does not test the bending of real ones.
"""

import time
from dataclasses import replace

import numpy as np
import pandas as pd

from compute.contracts.observations import rms
from compute.contracts.study import Context, Result
from compute.delays.bulletin import LAYER_EDGES
from compute.delays.synthetic_bulletin import DELAYS, RAYS, REGION, harmonic, synthetic_bulletin
from compute.delays.tomography.inversion import invert
from compute.delays.tomography.settings import DelaySettings
from compute.earth import Model, catalogue
from compute.inverse.resolution import correlation

__all__: list[str] = []

_WELL_SAMPLED = 100  # composite rays through a cell
# Each case's reference model, and the settings that it changes.
_CASES: dict[str, tuple[str, dict[str, object]]] = {
    "robust": ("zielhuis92", {"outliers": "robust"}),
    "cut-off": ("zielhuis92", {}),
    "wrong-reference": ("jb", {"cut_off": 15}),  # As in section 3.6
}


def _recovery(model: Model) -> dict[str, float | None]:
    edges = np.array(LAYER_EDGES)
    middles = (edges[1:] + edges[:-1]) / 2
    places = (
        model.dataset["longitude"].values,
        model.dataset["latitude"].values[:, None],
        middles[:, None, None],
    )
    well_sampled = model.sample("coverage", *places) >= _WELL_SAMPLED
    true, found = harmonic(*places)[well_sampled], model.sample("dvs", *places)[well_sampled]
    return {
        "Correlation": correlation(true, found),
        "Error (%)": rms(found - true),
        "Error of no anomaly (%)": rms(true),
    }


def demo(context: Context, delays: int = DELAYS, rays: int = RAYS) -> Result:
    bulletin = synthetic_bulletin(delays, rays)
    usual = DelaySettings(data="synthetic", region=REGION, least_stations=1)
    found = {}
    rows = {}
    for index, (case, (name, changes)) in enumerate(_CASES.items()):
        started = time.perf_counter()
        part = context.within(index / len(_CASES), (index + 1) / len(_CASES))
        result = invert(bulletin, catalogue.model(name), usual.model_copy(update=changes), part)
        assert isinstance(result.item, Model)
        found[case] = replace(
            result, item=result.item.with_attrs(title=f"Harmonic pattern, {case}, in {name}")
        )
        rows[case] = {
            "Case": case,
            "Delays": result.summary["delays"],
            "Composite rays": result.summary["composite_rays"],
            "χ²": result.summary["chi2"],
            **_recovery(result.item),
            "Largest layer mean (%)": result.summary["largest_layer_mean_percent"],
            "Seconds": time.perf_counter() - started,
        }
    recovery = {
        "correlation": rows["robust"]["Correlation"],
        "error_rms_percent": rows["robust"]["Error (%)"],
        "start_error_rms_percent": rows["robust"]["Error of no anomaly (%)"],
        "cut_off_correlation": rows["cut-off"]["Correlation"],
        "wrong_reference_correlation": rows["wrong-reference"]["Correlation"],
        "wrong_reference_layer_mean_percent": rows["wrong-reference"]["Largest layer mean (%)"],
        "seconds": rows["robust"]["Seconds"],
    }
    result = found.pop("robust")
    wrong = found["wrong-reference"]
    means = pd.concat(
        [
            result.tables["layers"].assign(Reference="zielhuis92"),
            wrong.tables["layers"].assign(Reference="jb"),
        ]
    )
    return replace(
        result,
        summary={**result.summary, **recovery},
        tables={"the three inversions": pd.DataFrame(rows.values()), **result.tables, "layers": means},
        charts=(replace(result.charts[0], by="Reference"),),
        warnings=(*result.warnings, *(f"In the wrong reference: {sentence}" for sentence in wrong.warnings)),
        extras={**result.extras, **{case: each.item for case, each in found.items()}, "bulletin": bulletin},
    )
