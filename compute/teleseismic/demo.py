"""The experiment of Waldhauser et al. (2002), section 3.2, on synthetic picks.

The paper lists neither its stations nor its events, so these are made up to the same numbers and pattern.
"""

import time
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from compute.contracts.study import Context, Result, Study
from compute.earth import catalogue
from compute.earth.geodesy import KM_PER_DEGREE, destination
from compute.inverse.least_squares import demeaned
from compute.inverse.resolution import correlation
from compute.teleseismic.ach import Tracer
from compute.teleseismic.picks import Picks
from compute.teleseismic.tomography import TeleseismicSettings, Tomography, crustal_delays, run
from compute.teleseismic.waves import Wave
from compute.traveltime.box import Frame, unflatten

__all__: list[str] = []

EVENTS = 76
PICKS = 4285
NOISE = 0.25
_CENTRE = Frame(9.0, 46.5)
# The panels of the paper's Figure 9: whether the crust is corrected for, and what its nodes do.
_CASES = {"b": (True, "fixed"), "c": (True, "floating"), "d": (False, "floating"), "e": (False, "fixed")}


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


def demo(context: Context, events: int = EVENTS, count: int = PICKS, iterations: int = 2) -> Result:
    started = time.perf_counter()
    random = np.random.default_rng(2002)
    picks = _geometry(random, events, count)
    settings = TeleseismicSettings(data="synthetic", spacing=50, layer=30, bottom=450, iterations=iterations)
    crust = crustal_delays(catalogue.model("epcrust"), picks, context, (0, 0.15))[0]
    elevation = crustal_delays(catalogue.model("iasp91"), picks, context, (0.15, 0.16))[0]
    tomography = Tomography(picks, settings, context, (0.16, 0.24))
    nodes = tomography.nodes

    # The true bodies have sharp edges, on a finer grid than the inversion's.
    fine = nodes.box(13)
    tasks = [(wave, *picks.stations(group)[:2]) for group, wave in enumerate(picks.waves)]
    true = Tracer(nodes, fine, bodies(unflatten(fine.z)[:, None, None], *fine.places), with_rays=False)
    late, usual = (
        np.concatenate([times for times, _ in context.map(tracer, tasks, "Synthetic picks", span)])
        for tracer, span in ((true, (0.24, 0.34)), (replace(true, anomaly=0 * true.anomaly), (0.34, 0.44)))
    )
    observed = late - usual + crust + random.normal(0, NOISE, count)

    truth = bodies(nodes.depth[:, None, None], *nodes.frame.to_degrees(*np.meshgrid(nodes.x, nodes.y)))
    models = {
        "a-truth": tomography.as_model(
            {"dvp": (truth, "Vp anomaly", "%")}, title="(a) The true mantle", synthetic=1
        )
    }
    rows = []
    for index, (letter, (is_corrected, crustal_nodes)) in enumerate(_CASES.items()):
        data = demeaned(observed - (crust if is_corrected else elevation), picks.group)
        case = settings.model_copy(update={"crustal_nodes": crustal_nodes})
        fit = tomography.invert(data, np.ones(count, bool), case, (0.44 + 0.14 * index, 0.58 + 0.14 * index))
        name = f"{'corrected' if is_corrected else 'uncorrected'}, crust {crustal_nodes}"
        models[f"{letter}-{name.replace(', crust ', '-')}"] = model = tomography.model(
            fit, case, title=f"({letter}) {name.capitalize()}", synthetic=1
        )[0]
        crossed = (model.dataset["coverage"].values >= 20) & (nodes.depth > 40)[:, None, None]
        shallow = crossed & (nodes.depth < 120)[:, None, None]  # Nothing is there, in truth.
        rows.append(
            {
                "Case": f"({letter}) {name}",
                "RMS left (s)": fit.history["RMS (s)"].iloc[-1],
                "Mantle error (%)": np.sqrt(np.mean((fit.anomaly - truth)[crossed] ** 2)),
                "Error above 120 km (%)": np.sqrt(np.mean(fit.anomaly[shallow] ** 2)),
                "Correlation": correlation(truth, fit.anomaly, crossed),
                "Slab (%)": fit.anomaly[truth > 0].mean(),
                "Slow body (%)": fit.anomaly[truth < 0].mean(),
            }
        )
    table = pd.DataFrame(rows)
    keys = {
        "Mantle error (%)": "mantle_error_percent",
        "Error above 120 km (%)": "shallow_error_percent",
        "Correlation": "correlation",
        "Slab (%)": "slab_percent",
        "Slow body (%)": "slow_body_percent",
    }
    summary: dict[str, object] = {"events": events, "picks": count, "noise_s": NOISE, "nodes": truth.size}
    for prefix, row in (("corrected", rows[0]), ("uncorrected", rows[3])):
        summary |= {f"{prefix}_{key}": row[heading] for heading, key in keys.items()}
    summary["seconds"] = time.perf_counter() - started
    return Result(models.pop("b-corrected-fixed"), summary, {"the four inversions": table}, extras=models)


STUDY = Study(
    "teleseismic",
    "Teleseismic tomography",
    "The mantle under an array from relative residuals, corrected for any 3-D crust (Waldhauser et "
    "al. 2002).",
    TeleseismicSettings,
    run,
    demo,
)
