"""The dispersion beneath one station: from curves or from a tomography, in about twenty periods each."""

import re
from functools import cache

import numpy as np
import pandas as pd

from compute.contracts import Observations
from compute.earth import Model
from compute.earth.geodesy import distance_km
from compute.earth.model import default_reference
from compute.errors import InputError
from compute.joint.station.problem import MOST_PERIODS, Curves
from compute.surface.dispersion import map_name
from compute.surface.layers import local_velocities
from compute.surface.modes import phase_velocity

__all__: list[str] = []

REACH = 50.0  # km within which a curve is a station's
COLUMNS = ["wave", "group", "period", "velocity", "error"]
_BINS = 20
_USUAL_ERROR = 0.03  # km/s, of a velocity that states none
_LEAST_ERROR = 0.01  # km/s: what anisotropy and the width of a wave's path leave
_MAP = re.compile(r"(rayleigh|love)_([\dp]+)s_velocity")
# Thickness, Vp, Vs and density of iasp91's crust, over its uppermost mantle.
_FLAT_REFERENCE = np.array([[20, 5.8, 3.36, 2.72], [15, 6.5, 3.75, 2.92], [0, 8.04, 4.47, 3.32]])


def no_curves() -> pd.DataFrame:
    return pd.DataFrame({name: np.empty(0) for name in COLUMNS})


def curves_at(
    source: Model | Observations, longitude: float, latitude: float, periods: tuple[float, float]
) -> pd.DataFrame:
    """With the COLUMNS, curve after curve; no rows if the source has nothing for this place."""
    read = _of_tomography if isinstance(source, Model) else _measured
    table = read(source, longitude, latitude)  # type: ignore[arg-type]
    table = table[table["period"].between(*periods) & (table["velocity"] > 0)]
    curves = [_binned(rows) for _, rows in table.groupby(["wave", "group"])]
    return pd.concat(curves, ignore_index=True) if curves else no_curves()


def is_placeless(source: Model | Observations) -> bool:
    return isinstance(source, Observations) and bool(np.isnan(source.dataset["longitude"].values).all())


def _measured(data: Observations, longitude: float, latitude: float) -> pd.DataFrame:
    """Each kind of curve from the nearest place that has it."""
    table = data.dataset.to_dataframe()
    table = table[table["mode"] == 0]
    has_one_place = len(table[["longitude", "latitude"]].drop_duplicates()) == 1
    if is_placeless(data) or (has_one_place and np.isnan(longitude + latitude)):
        return table[COLUMNS]
    table = table.assign(away=distance_km(table["longitude"], table["latitude"], longitude, latitude))
    nearest = table.groupby(["wave", "group"])["away"].transform("min")
    return table.loc[(table["away"] == nearest) & (nearest <= REACH), COLUMNS]


def _of_tomography(model: Model, longitude: float, latitude: float) -> pd.DataFrame:
    """The velocities of a result of `phase-velocity`, where paths cross."""
    attrs = model.dataset.attrs
    maps = [found for name in model.fields if (found := _MAP.fullmatch(name))]
    if attrs.get("mode", 0) or not (maps or "periods" in attrs):
        raise InputError(
            f"{model.title} holds no measured dispersion: give curves, or a result that the study "
            "phase-velocity made of the fundamental mode."
        )
    place = np.array([longitude]), np.array([latitude])
    rows = []
    for found in maps:
        wave = found[1]
        period = float(found[2].replace("p", "."))
        coverage = map_name(wave, period, "coverage")
        if coverage not in model.fields or model.sample(coverage, *place)[0] >= 1:
            rows.append((wave, 0, period, model.sample(found[0], *place)[0], np.nan))
    if not maps and model.sample("coverage", *place, 10.0)[0] >= 1:
        periods = np.atleast_1d(attrs["periods"])
        (velocities,), _ = local_velocities(model, *place, periods, attrs["wave"])
        rows = [(attrs["wave"], 0, *pair, np.nan) for pair in zip(periods, velocities, strict=True)]
    return pd.DataFrame(rows, columns=COLUMNS) if rows else no_curves()


def _binned(rows: pd.DataFrame) -> pd.DataFrame:
    """Weighted means in even bins of the period's logarithm."""
    stated = rows["error"].where(rows["error"] > 0)
    usual = stated.median() if stated.notna().any() else _USUAL_ERROR
    weight = np.fmax(stated.fillna(usual), usual / 2) ** -2.0
    place = np.log(rows["period"])
    bins = place
    if place.nunique() > MOST_PERIODS:
        bins = np.digitize(place, np.linspace(place.min(), place.max(), _BINS + 1)[1:-1])
    sums = pd.DataFrame({"weight": weight, "place": weight * place, "velocity": weight * rows["velocity"]})
    sums = sums.groupby(bins).sum()
    return pd.DataFrame(
        {
            "wave": rows["wave"].iloc[0],
            "group": int(rows["group"].iloc[0]),
            "period": np.exp(sums["place"] / sums["weight"]),
            "velocity": sums["velocity"] / sums["weight"],
            "error": sums["weight"] ** -0.5,
        }
    )


@cache
def _deep_effect(period: float, wave: str, is_group: bool) -> float:
    """What iasp91's deep mantle and the Earth's curvature add to the velocity of flat layers."""
    nowhere = np.zeros(1)
    whole = local_velocities(default_reference(), nowhere, nowhere, period, wave, group=is_group)[0][0, 0]
    shifts = np.array([1.001, 0.999])
    thickness, vp, vs, density = _FLAT_REFERENCE.T
    higher, lower = phase_velocity(thickness, vp, vs, density, period / shifts, wave=wave)[0]  # type: ignore[arg-type]
    flat = 0.002 / (shifts[0] / higher - shifts[1] / lower) if is_group else (higher + lower) / 2
    return float(whole - flat)


def deep_effects(table: pd.DataFrame) -> np.ndarray:
    return np.array([_deep_effect(row.period, row.wave, bool(row.group)) for row in table.itertuples()])


def for_chains(table: pd.DataFrame) -> Curves:
    """Stated errors set the periods' weights. The chains find their level, from half of them upward."""
    return Curves(
        curve=table.groupby(["wave", "group"]).ngroup().to_numpy(np.int64, copy=True),
        omega=2 * np.pi / table["period"].to_numpy(float),
        is_love=np.array(table["wave"] == "love"),
        is_group=np.array(table["group"], bool),
        observed=table["velocity"].to_numpy(float) - deep_effects(table),
        error=np.maximum(table["error"].to_numpy(float) / 2, _LEAST_ERROR),
    )
