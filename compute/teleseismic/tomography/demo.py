"""The experiment of Waldhauser et al. (2002), section 3.2, on synthetic picks.

The paper lists neither its stations nor its events, so these are made up to the same numbers and pattern.
As in the paper, its corrections are the very delays that were added, which no real crust's are. So a fifth
case is corrected with another crust.
"""

import time
from collections import Counter
from itertools import pairwise

import numpy as np
import pandas as pd

from compute.contracts.observations import rms
from compute.contracts.study import Context, Result
from compute.earth import catalogue
from compute.earth.frame import Frame
from compute.earth.geodesy import KM_PER_DEGREE, destination
from compute.inverse.least_squares import demeaned
from compute.inverse.resolution import correlation
from compute.teleseismic.picks import Picks
from compute.teleseismic.tomography.inversion import crustal_delays
from compute.teleseismic.tomography.iterations import CRUSTAL_NODES, WELL_CROSSED, Tomography
from compute.teleseismic.tomography.nodes import Tracer
from compute.teleseismic.tomography.settings import TeleseismicSettings
from compute.teleseismic.waves import Wave
from compute.traveltime.box import unflatten

__all__: list[str] = []

EVENTS = 76
PICKS = 4285
NOISE = 0.25
_TRUE_SPACING = 13.0  # km
_BODIES_TOP = 120.0  # km
_CENTRE = Frame(9.0, 46.5)
# The panels of the paper's Figure 9, and one more: the crust that corrects the picks, and what its nodes do.
_TRUE_CRUST = "epcrust"
_CASES = {
    "b": ("corrected", _TRUE_CRUST, "fixed"),
    "c": ("corrected", _TRUE_CRUST, "floating"),
    "d": ("uncorrected", "iasp91", "floating"),
    "e": ("uncorrected", "iasp91", "fixed"),
    "f": ("other-crust", "litho1", "fixed"),
}
_HEADINGS = {
    "mantle_error_percent": "Mantle error (%)",
    "shallow_error_percent": "Error above 120 km (%)",
    "correlation": "Correlation",
    "slab_percent": "Slab (%)",
    "slow_body_percent": "Slow body (%)",
}


def bodies(depth: np.ndarray, longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
    """In per cent: a fast slab that dips south under the west, and a slow body that dips east in the east."""
    x, y = _CENTRE.to_km(longitude, latitude)
    slab = (
        (depth >= 120)
        & (depth <= 350)
        & (np.abs(x + 90) <= 85)
        & (np.abs(y - 20 + 0.4 * (depth - 120)) <= 50)
    )
    slow = (
        (depth >= 150)
        & (depth <= 240)
        & (np.abs(y - 20) <= 80)
        & (np.abs(x - 170 - 0.6 * (depth - 150)) <= 60)
    )
    return 6.0 * slab - 3.0 * slow


def _geometry(random: np.random.Generator, events: int, count: int) -> Picks:
    """Permanent stations along the arc and a dense line at 12°E; most events lie to the north-east."""
    longitude = np.concatenate([random.uniform(5.5, 14, 110), random.normal(11.9, 0.12, 25)])
    arc = 47 - 2.2 * np.exp(-(((longitude[:110] - 6.3) / 1.6) ** 2))
    latitude = np.concatenate(
        [(arc + random.normal(-0.3, 1.0, 110)).clip(43.9, 48.7), np.linspace(45.7, 48.2, 25)]
    )
    elevation = catalogue.model("epcrust").sample("topography", longitude, latitude).clip(0)
    heading = random.normal(
        random.choice([30, 75, 130, 200, 265, 320], events, p=[0.3, 0.22, 0.08, 0.08, 0.2, 0.12]), 16
    )
    sources = destination(
        _CENTRE.longitude, _CENTRE.latitude, heading, random.uniform(35, 90, events) * KM_PER_DEGREE
    )
    waves = [
        Wave(float(east), float(north), float(random.choice([15, 33, 120, 450])))
        for east, north in zip(*sources, strict=True)
    ]
    group, station = np.divmod(np.sort(random.permutation(events * len(longitude))[:count]), len(longitude))
    places = longitude[station], latitude[station], elevation[station]
    return Picks(waves, group, np.arange(count), *places, np.zeros(count), np.full(count, NOISE), Counter())


def _mantle_delays(tomography: Tomography, context: Context) -> np.ndarray:
    """The true bodies have sharp edges, on a finer grid than the inversion's."""
    fine = tomography.nodes.box(_TRUE_SPACING)
    anomaly = bodies(unflatten(fine.z)[:, None, None], *fine.places)

    def times_through(anomaly: np.ndarray, span: tuple[float, float]) -> np.ndarray:
        tracer = Tracer(tomography.nodes, fine, anomaly, with_rays=False)
        traced = context.map(tracer, tomography.picks.by_wave(), "Synthetic picks", span)
        return np.concatenate([times for times, _ in traced])

    return times_through(anomaly, (0, 0.5)) - times_through(0 * anomaly, (0.5, 1))


def _scores(
    anomaly: np.ndarray, truth: np.ndarray, depth: np.ndarray, hits: np.ndarray
) -> dict[str, float | None]:
    crossed = (hits >= WELL_CROSSED) & (depth > CRUSTAL_NODES)[:, None, None]
    shallow = crossed & (depth < _BODIES_TOP)[:, None, None]  # Nothing is there, in truth.
    return {
        "mantle_error_percent": rms((anomaly - truth)[crossed]),
        "shallow_error_percent": rms(anomaly[shallow]),
        "correlation": correlation(truth, anomaly, crossed),
        "slab_percent": anomaly[truth > 0].mean(),
        "slow_body_percent": anomaly[truth < 0].mean(),
    }


def demo(context: Context, events: int = EVENTS, count: int = PICKS, iterations: int = 2) -> Result:
    started = time.perf_counter()
    random = np.random.default_rng(2002)
    picks = _geometry(random, events, count)
    settings = TeleseismicSettings(data="synthetic", spacing=50, layer=30, bottom=450, iterations=iterations)
    delays = {
        name: crustal_delays(catalogue.model(name), picks, context.within(*span))[0]
        for name, span in ((_TRUE_CRUST, (0, 0.08)), ("litho1", (0.08, 0.15)), ("iasp91", (0.15, 0.16)))
    }
    tomography = Tomography(picks, settings, context.within(0.16, 0.24))
    observed = (
        _mantle_delays(tomography, context.within(0.24, 0.44))
        + delays[_TRUE_CRUST]
        + random.normal(0, NOISE, count)
    )

    nodes = tomography.nodes
    truth = bodies(nodes.depth[:, None, None], *nodes.frame.to_degrees(*np.meshgrid(nodes.x, nodes.y)))
    models = {"a-truth": tomography.as_model(truth, {}, title="(a) The true mantle", synthetic=1)}
    summary: dict[str, object] = {"events": events, "picks": count, "noise_s": NOISE, "nodes": truth.size}
    rows = []
    spans = pairwise(np.linspace(0.44, 1, len(_CASES) + 1))
    for (letter, (correction, crust, crustal_nodes)), span in zip(_CASES.items(), spans, strict=True):
        data = demeaned(observed - delays[crust], picks.group)
        case = settings.model_copy(update={"crustal_nodes": crustal_nodes})
        fit = tomography.invert(data, np.ones(count, bool), case, context.within(*span))
        how = f"corrected with {crust}" if correction == "other-crust" else correction
        name = f"{how}, crust {crustal_nodes}"
        model, _ = tomography.model(fit, case, title=f"({letter}) {name.capitalize()}", synthetic=1)
        models[f"{letter}-{correction}-{crustal_nodes}"] = model
        scores = _scores(fit.anomaly, truth, nodes.depth, fit.hits)
        rows.append({"Case": f"({letter}) {name}", "RMS left (s)": fit.history["RMS (s)"].iloc[-1], **scores})
        if crustal_nodes == "fixed":
            summary |= {f"{correction.replace('-', '_')}_{key}": score for key, score in scores.items()}
    trivial = _scores(0 * truth, truth, nodes.depth, fit.hits)
    rows.append(
        {
            "Case": "No anomaly at all",
            "RMS left (s)": rms(demeaned(observed - delays[_TRUE_CRUST], picks.group)),
            **trivial,
        }
    )
    summary["start_mantle_error_percent"] = trivial["mantle_error_percent"]
    summary["seconds"] = time.perf_counter() - started
    table = pd.DataFrame(rows).rename(columns=_HEADINGS)
    return Result(models.pop("b-corrected-fixed"), summary, {"the inversions": table}, extras=models)
