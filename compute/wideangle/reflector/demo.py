"""The experiment of Oeberseder (2009), section 5.4, on synthetic picks.

The shots and their numbers of picks are the thesis's. It lists no receivers and no origin, so the five lines
are made up, and the box is placed over the Vienna basin. The picks come from rays that are shot, and not
from the solver that inverts them. As in the thesis, the start has the true crust and Moho, which no real
survey has; so the picks are inverted once more from a crust that is 0.1 km/s too slow.
"""

import time
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from compute.contracts import Observations
from compute.contracts.study import Context, Result
from compute.earth import Model
from compute.earth.frame import Frame
from compute.inverse.resolution import correlation
from compute.wideangle.picks import KIND, Gather
from compute.wideangle.rays import Shooter
from compute.wideangle.reflector.inversion import invert
from compute.wideangle.reflector.iterations import known_rms
from compute.wideangle.reflector.settings import ReflectorSettings

__all__: list[str] = []

GRADIENT = 0.005
NOISE = 0.15
_START = 50.0  # km
_TOO_SLOW = 0.1  # km/s
# Table 5.3 and Figure 5.20: x and y in km, and the number of picks.
SHOTS = {
    "20020": (228.891, 269.387, 15),
    "20030": (243.407, 292.644, 7),
    "20060": (342.275, 423.704, 3),
    "20080": (412.818, 518.703, 8),
    "20081": (412.845, 518.704, 11),
    "20100": (467.794, 590.351, 12),
    "21010": (422.098, 194.227, 11),
    "21011": (422.098, 194.227, 44),
    "21020": (474.279, 268.837, 13),
    "21030": (516.955, 319.932, 3),
    "21031": (516.955, 319.932, 32),
    "25010": (566.531, 153.362, 170),
    "27020": (384.179, 245.319, 25),
    "27030": (394.901, 222.458, 67),
    "27050": (436.404, 172.774, 6),
    "27060": (455.579, 151.077, 124),
    "27070": (469.565, 135.679, 138),
    "28030": (423.318, 308.080, 43),
    "28040": (452.298, 292.446, 60),
    "28060": (486.751, 248.430, 7),
    "28070": (507.878, 225.010, 99),
    "28080": (522.830, 209.919, 91),
    "28090": (547.732, 178.759, 89),
}
_LINES = (
    ((150, 165), (490, 620)),
    ((470, 135), (200, 470)),
    ((565, 155), (170, 560)),
    ((400, 165), (590, 420)),
    ((120, 370), (330, 330)),
)
_FRAME = Frame(16.0, 47.6)
_MIDDLE = np.array([300.0, 330.0])


def _degrees(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return _FRAME.to_degrees(x - _MIDDLE[0], y - _MIDDLE[1])


def true_model() -> Model:
    """A crust that thickens to the west, over a dome that rises from 60 to 54 km."""
    x = np.arange(-60.0, 700, 5)
    y = np.arange(-60.0, 760, 5)[:, None]
    moho = 30 + 2.5 * np.tanh((330 - x) / 150) + 0.7 * np.sin(y / 70)
    dome = 60 - 6 * np.exp(-((x - 400) ** 2 + (y - 300) ** 2) / (2 * 60**2))
    variables = {
        "topography": 0.0,
        "moho": (("y", "x"), moho),
        "base": (("y", "x"), moho + 100, {"hidden": 1}),
        "reflector": (("y", "x"), dome, {"interface": 1, "long_name": "Reflector depth", "units": "km"}),
        "vp_top": ("layer", [6.0, 8.1]),
        "vp_bottom": ("layer", [6.7, 8.1 + 100 * GRADIENT]),
    }
    coords = {
        "x": x - _MIDDLE[0],
        "y": y[:, 0] - _MIDDLE[1],
        "layer": ["crust", "mantle"],
        "boundary": ["topography", "moho", "base"],
    }
    return Model(xr.Dataset(variables, coords, {"crs": _FRAME.crs, "title": "The true dome", "synthetic": 1}))


def _shoot(model: Model, task: tuple[str, int]) -> xr.Dataset:
    """One shot's picks, at 200 to 460 km."""
    name, count = task
    random = np.random.default_rng(int(name))
    place = np.array(SHOTS[name][:2])
    stations = np.concatenate([np.linspace(start, end, 250) for start, end in _LINES])
    offset = np.linalg.norm(stations - place, axis=1)
    stations = random.permutation(stations[(offset >= 200) & (offset <= 460)])[: count + 10]
    east, north = map(float, _degrees(*place))
    longitude, latitude = _degrees(*stations.T)
    gather = Gather(
        name=name,
        place=(east, north),
        depth=0.0,
        rows=np.arange(len(stations)),
        longitude=longitude,
        latitude=latitude,
        elevation=np.zeros(len(stations)),
        phase=np.full(len(stations), "PIP"),
    )
    medium = gather.medium(model)
    source, receivers = gather.ends(medium)
    shooter = Shooter(medium, source, "PIP")
    plunge = None
    times: dict[int, float] = {}
    for index, receiver in enumerate(receivers):
        if len(times) == count:
            break
        # The last ray is a quicker start than a whole fan.
        found = (plunge and shooter.two_point(receiver, plunge + 0.02)) or shooter.two_point(receiver)
        if found:
            ray, plunge = found
            times[index] = ray.time + random.normal(0, NOISE)
    kept = list(times)
    columns = {
        "longitude": gather.longitude[kept],
        "latitude": gather.latitude[kept],
        "travel_time": list(times.values()),
    }
    same = {
        "elevation": 0.0,
        "shot": name,
        "shot_longitude": east,
        "shot_latitude": north,
        "shot_depth": 0.0,
        "phase": "PIP",
        "error": NOISE,
    }
    columns |= {key: np.full(len(kept), value) for key, value in same.items()}
    return xr.Dataset({key: ("point", values) for key, values in columns.items()})


def synthetic_picks(context: Context, shots: dict[str, int] | None = None) -> Observations:
    counts = shots or {name: count for name, (*_, count) in SHOTS.items()}
    gathers = context.map(partial(_shoot, true_model()), counts.items(), "Synthetic picks", (0, 0))
    return Observations(
        xr.concat(gathers, "point").assign_attrs(kind=KIND, title="Picks of the dome", synthetic=1)
    )


def _scores(model: Model, truth: Model) -> dict[str, float | None]:
    found = model.map("reflector")["reflector"]
    places = found["longitude"].values, found["latitude"].values[:, None]
    true = np.where(np.isfinite(found.values), truth.sample("reflector", *places), np.nan)
    off = found.values - true
    return {
        "depth_error_rms_km": known_rms(off),
        "relief_error_rms_km": float(np.nanstd(off)),
        "relief_correlation": correlation(true, found.values, np.isfinite(true)),
        # Two trivial answers: the start, and the level plane that someone who knew the truth would choose.
        "start_error_rms_km": known_rms(_START - true),
        "level_error_rms_km": float(np.nanstd(true)),
    }


def demo(
    context: Context,
    gradients: tuple[float, ...] = (0.002, GRADIENT, 0.01),
    shots: dict[str, int] | None = None,
) -> Result:
    truth = true_model()
    picks = synthetic_picks(context, shots)
    start = Model(truth.dataset.drop_vars("reflector")).with_attrs(title="the true crust")
    settings = ReflectorSettings(data="synthetic", depth=_START, gradients=gradients)
    started = time.perf_counter()
    result = invert(picks, start, settings, context.within(0, 0.7))
    seconds = time.perf_counter() - started
    one_gradient = settings.model_copy(update={"gradients": (GRADIENT,)})
    slower = {name: start.dataset[name] - [_TOO_SLOW, 0] for name in ("vp_top", "vp_bottom")}
    wrong_crust = Model(start.dataset.assign(slower)).with_attrs(title="the slower crust")
    wrong = invert(picks, wrong_crust, one_gradient, context.within(0.7, 1))
    assert isinstance(result.item, Model) and isinstance(wrong.item, Model)
    scores, wrong_scores = (_scores(model, truth) for model in (result.item, wrong.item))
    recovery = {
        "true_gradient_1_s": GRADIENT,
        **scores,
        "wrong_crust_depth_error_rms_km": wrong_scores["depth_error_rms_km"],
        "wrong_crust_median_error_km": wrong.summary["median_error_km"],
        "seconds": seconds,
    }
    rows = [
        (name, each["depth_error_rms_km"], each["relief_error_rms_km"], found.summary["median_error_km"])
        for name, each, found in (
            ("From the true crust", scores, result),
            ("From a slower crust", wrong_scores, wrong),
        )
    ]
    level = scores["level_error_rms_km"]
    rows += [("The flat start", scores["start_error_rms_km"], level, None)]
    table = pd.DataFrame(rows, columns=["Answer", "Depth off (km)", "Relief off (km)", "Stated error (km)"])
    return replace(
        result,
        summary={**result.summary, **recovery},
        tables={"against the truth": table, **result.tables},
        warnings=(*result.warnings, *(f"From the slower crust: {sentence}" for sentence in wrong.warnings)),
        extras={**result.extras, "wrong-crust": wrong.item, "truth": truth, "picks": picks},
    )
