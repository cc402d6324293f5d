"""A synthetic bulletin of the size of that of Zielhuis (1992), chapters 2 and 3.

Its stations and events are made up, along the plate boundaries and on the land of Europe.
"""

import numpy as np
import pandas as pd

from compute.contracts import Observations
from compute.delays.bulletin import LAYER_EDGES, along, arcs_of, as_bulletin, radial_earth
from compute.earth import Profile, catalogue
from compute.earth.geodesy import KM_PER_DEGREE, destination, distance_km
from compute.traveltime.ellipticity import ellipticity

__all__: list[str] = []

DELAYS = 142_000
RAYS = 68_000
STATIONS = 890
CLUSTERS = 4900
REGION = (-10.0, 50.0, 32.0, 72.0)
_BELTS = (
    "-25,38 -8,36 3,36 15,38 13,43 7,45 14,46 20,41 22,36 28,36 23,39 27,45 32,40 42,39 48,41 46,35 56,28"
)
_RIDGE = "-29,40 -32,53 -20,65 -8,71 7,74 2,81"
_MISIDENTIFIED = 0.06


def harmonic(longitude: np.ndarray, latitude: np.ndarray, depth: np.ndarray) -> np.ndarray:
    """The true anomaly in per cent: ±3 in the region, changing sign every 6° and every three layers."""
    layer = np.interp(depth, LAYER_EDGES, np.arange(len(LAYER_EDGES)))
    inside = (
        (longitude >= REGION[0])
        & (longitude <= REGION[1])
        & (latitude >= REGION[2])
        & (latitude <= REGION[3])
        & (depth < LAYER_EDGES[-1])
    )
    return (
        3
        * np.sin(np.pi * (longitude - REGION[0]) / 6)
        * np.sin(np.pi * (latitude - REGION[2]) / 6)
        * np.sin(np.pi * layer / 3)
        * inside
    )


def _places(random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Stations as (n, 2), and the corners of the event clusters as (n, 3)."""
    land = np.column_stack([random.normal(14, 14, 6000), random.normal(46, 9, 6000)])
    land = land[(catalogue.model("epcrust").sample("topography", *land.T) > 0) & (land[:, 1] > 33)][:700]
    abroad = np.column_stack(
        destination(
            20, 50, random.uniform(0, 360, STATIONS - 700), random.uniform(3500, 8500, STATIONS - 700)
        )
    )
    belts = [
        np.column_stack(line.locate(random.uniform(0, line.length, count)))
        for line, count in ((Profile.parse(_BELTS), 9000), (Profile.parse(_RIDGE), 800))
    ]
    near = np.concatenate(belts) + random.normal(0, 1.6, (9800, 2))
    far = np.column_stack(
        destination(
            15, 46, random.normal(random.choice([35, 80, 270], 1000), 25), random.uniform(5500, 8500, 1000)
        )
    )
    corners = np.vstack([np.floor(near / 0.5) * 0.5, np.floor(far / 1.8) * 1.8])
    depth = (
        35.0
        * random.choice([0, 1, 2, 3], len(corners), p=[0.8, 0.12, 0.05, 0.03])
        * (np.arange(len(corners)) < len(near))
    )
    return np.vstack([land, abroad]), random.permutation(
        np.unique(np.column_stack([corners, depth]), axis=0)
    )[:CLUSTERS]


def synthetic_bulletin(delays: int = DELAYS, rays: int = RAYS, *, anomalies: bool = True) -> Observations:
    """S times in the thesis's model with the harmonic pattern, noise of 3 to 5 s, and some later phases."""
    random = np.random.default_rng(1992)
    earth = radial_earth(catalogue.model("zielhuis92"), "S")
    stations, corners = _places(random)
    cluster, station = np.divmod(random.permutation(len(corners) * STATIONS)[: 14 * rays], STATIONS)
    arc = distance_km(*corners[cluster, :2].T, *stations[station].T) / KM_PER_DEGREE
    meets_region = (station < 700) | (np.abs(corners[cluster, :2] - (20, 52)) < (30, 20)).all(axis=1)
    # No S is read in the model's shadow.
    is_lit = np.isfinite(
        sum(
            earth.first_arrivals(arc + dx, corners[cluster, 2] + dz)[0]
            for dx in (-0.7, 0, 0.7)
            for dz in (1, 34)
        )
    )
    kept = np.flatnonzero(
        meets_region
        & is_lit
        & (arc > 3.6)
        & (arc < 80)
        & (random.random(len(arc)) < np.exp(-arc / 12) + 0.12)
    )[:rays]
    repeats = 1 + random.multinomial(delays - len(kept), random.dirichlet(np.full(len(kept), 0.4)))
    cluster = np.repeat(cluster[kept], repeats)
    station = np.repeat(station[kept], repeats)
    number = np.arange(delays) - np.repeat(np.cumsum(repeats) - repeats, repeats)
    _, first, event = np.unique(cluster * (number.max() + 1) + number, return_index=True, return_inverse=True)
    sources = (corners[cluster[first]] + random.uniform(0.02, 0.98, (len(first), 3)) * (0.5, 0.5, 35))[event]
    table = pd.DataFrame(
        np.hstack([stations[station], sources]),
        columns=["longitude", "latitude", "event_longitude", "event_latitude", "event_depth"],
    )
    table["event_depth"] = table["event_depth"].round(1)
    arcs = arcs_of(table)
    arc = arcs.distance
    times, slowness, dives = earth.first_arrivals(arc, table["event_depth"])
    times += ellipticity("S", table["event_depth"].to_numpy(), arcs)
    for steps in earth.steps(slowness, table["event_depth"].to_numpy(), dives) if anomalies else ():
        part = slice(steps.ray[0], steps.ray[-1] + 1)
        places = along(table.iloc[part], steps.ray - part.start, steps.share)
        times[part] += np.bincount(
            steps.ray - part.start, steps.time * (1 / (1 + harmonic(*places, steps.depth) / 100) - 1)
        )
    times += random.normal(0, np.select([arc < 14, arc < 28], [4.8, 5.0], 3.2))
    times += random.normal(0, 1, STATIONS)[station] + random.normal(0, 1, len(corners))[cluster]
    times += (random.random(delays) < _MISIDENTIFIED) * random.uniform(8, 25, delays)
    table = table.assign(
        travel_time=times,
        event=event.astype(str),
        label=np.char.add("SYN", station.astype(str)),
        magnitude=4.5,
    )
    return as_bulletin(table, "S", title="Harmonic bulletin", synthetic=1)
