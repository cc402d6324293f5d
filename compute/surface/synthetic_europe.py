"""The stations and events of Zielhuis (1992), Tables 6.1 and 6.2, and a made-up Europe to test them on.

The second NE35 and the event of 1987-01-14 have their coordinates put in the right order.
"""

from dataclasses import replace

import numpy as np
import shapely

from compute.contracts import Observations
from compute.contracts.study import Result
from compute.earth import Model
from compute.earth.geodesy import KM_PER_DEGREE, Region, distance_km
from compute.earth.gridded import GriddedField, gridded_model
from compute.inverse.resolution import correlation

__all__: list[str] = []

PROFILES = "\n".join(f"Tornquist-Teisseyre {number}" for number in range(1, 7))
REGION = Region(-13.0, 44.5, 30.0, 70.0)

# Code, longitude, latitude and the number of records used.
_STATIONS = """
EKA,-3.159,55.333,3 HEA,-1.264,51.358,1 LLW,-3.665,52.849,3 MMY,-1.869,54.176,2 SBD,-4.686,50.565,2
LAM,-4.068,52.114,1 WOL1,-1.223,51.313,2 NRA0,11.5414,60.7353,10 KEV,27.0066,69.7553,17
KONO,9.5982,59.649,26 TOL,-4.0484,39.8814,9 BER,5.3257,60.3868,4 BGIO,35.0877,31.7219,3
ANTO,32.7935,39.8689,6 GRFO,11.2217,49.6919,8 OBN,36.57,55.11,8 KIV,42.68,43.95,7 NE02,9.17,56.459,3
NE03,9.153,55.045,6 NE04,6.668,52.813,16 NE05,5.172,52.088,9 NE06,4.595,50.097,9 NE07,2.232,49.074,3
NE14,-3.595,37.19,10 NE15,5.785,50.867,8 NE16,3.103,45.763,8 NE10,-0.699,43.086,4 NE08,1.73,46.42,1
NE17,-4.049,39.881,6 NE34,7.771,52.311,1 NE35,7.348,51.972,1 NE35B,7.2703,51.4419,1 NE13,-4.091,38.685,1
NE11,-1.517,41.814,2 GRA1,11.2217,49.6919,2 GRC2,11.522,49.996,1 SSB1,4.54,45.28,1 ATH,23.72,37.97,1
JER,35.2,31.77,2 STU,9.2,48.77,2 PTO,-8.6,41.14,1 UME,20.24,63.81,1 EIL,34.95,29.55,1
"""
# Date, longitude, latitude, depth in km and body-wave magnitude.
_EVENTS = """
1971-05-12,29.72,37.64,30,5.5 1980-01-01,-27.75,38.75,0,6.0 1980-05-18,20.87,43.31,20,5.7
1980-05-28,14.27,38.48,19,5.5 1980-07-09,22.91,39.29,47,5.8 1980-11-23,15.33,40.86,0,6.0
1980-12-07,1.3,36.06,0,5.3 1981-02-25,23.12,38.17,30,5.7 1981-08-13,17.33,44.85,16,5.3
1981-12-27,24.92,38.91,10,5.4 1982-08-17,22.94,33.71,23,6.1 1982-11-16,19.58,40.82,20,5.5
1982-12-13,44.23,14.67,18,5.8 1983-03-19,25.32,35.02,59,5.7 1983-03-23,20.29,38.23,13,5.6
1983-05-28,48.56,32.61,43,5.6 1983-10-30,42.17,40.35,31,5.3 1983-12-22,-13.53,11.87,11,6.2
1984-05-07,13.9,41.76,16,5.4 1984-06-21,23.28,35.31,25,5.8 1985-04-30,22.81,39.26,26,5.4
1985-08-15,18.01,47.06,10,4.7 1985-09-27,26.55,34.4,41,5.6 1985-10-27,6.78,36.43,10,5.4
1985-11-09,23.98,41.26,18,5.5 1986-04-26,71.1,36.52,185,5.6 1986-05-05,37.79,38.02,4,5.7
1986-08-30,26.31,45.54,137,6.3 1986-09-13,22.15,37.08,28,5.8 1986-10-11,28.56,37.94,5,5.4
1986-11-25,16.36,44.13,22,5.2 1986-12-07,25.94,43.29,7,5.1 1987-01-14,142.88,42.45,108,6.3
1987-02-27,20.33,38.46,5,5.3 1988-01-09,19.66,41.25,30,5.2 1988-03-26,13.28,33.2,10,4.8
1988-04-26,16.61,42.37,8,5.0 1989-03-17,25.45,34.66,31,4.9 1989-03-19,23.5,39.24,10,5.2
1989-04-27,28.18,37.03,14,5.3 1989-06-07,21.62,38.06,25,5.0 1989-06-14,26.06,34.29,14,5.2
1989-06-24,35.93,36.71,46,4.9 1989-08-27,26.24,34.92,61,5.0 1989-10-29,2.45,36.79,6,5.7
1990-05-05,15.77,40.78,10,5.3 1990-05-31,26.77,45.81,88,6.1 1990-06-16,20.53,39.26,32,5.6
1990-07-18,29.59,36.99,17,5.2
"""
STATIONS, EVENTS = (
    {name: tuple(map(float, numbers)) for name, *numbers in (row.split(",") for row in table.split())}
    for table in (_STATIONS, _EVENTS)
)

# The Tornquist-Teisseyre zone, roughly, from the Skagerrak to the Black Sea; then round the craton.
_CRATON = shapely.Polygon(
    [
        (7, 58),
        (12.5, 56.2),
        (16, 54.2),
        (20, 52),
        (23.5, 50),
        (26.5, 47.5),
        (29.5, 45.3),
        (60, 44),
        (60, 80),
        (12, 80),
        (9, 64),
    ]
)
# Longitude, latitude, radius in km and per cent: the Pannonian basin, the western Mediterranean, the
# Aegean and the Paris basin.
_BODIES = ((19.5, 46.5, 350, -3.5), (6, 40, 450, -3), (25, 39, 350, -2.5), (1, 49, 450, 3))


def true_anomaly(depth: np.ndarray, longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
    """Vs in per cent: a fast craton that ends sharply against slow mantle with a few broad bodies."""
    younger = -2.0 + sum(
        size * np.exp(-((distance_km(longitude, latitude, east, north) / radius) ** 2))
        for east, north, radius, size in _BODIES
    )
    level = np.where(shapely.contains_xy(_CRATON, longitude, latitude), 4.0, younger)
    return level * np.interp(depth, [35, 70, 150, 260], [0, 1, 1, 0])


def true_model() -> Model:
    depth = np.array([0.0, 35, 70, 150, 260, 800])
    latitude = np.arange(5, 80.1, 0.25)
    longitude = np.arange(-35, 80.1, 0.25)
    anomaly = true_anomaly(depth[:, None, None], *np.meshgrid(longitude, latitude))
    axes = {"depth": depth, "latitude": latitude, "longitude": longitude}
    fields = {
        "dvs": GriddedField(anomaly, "Vs anomaly", "%"),
        "dvp": GriddedField(0 * anomaly, "Vp anomaly", "%"),
    }
    return gridded_model(
        axes, fields, title="The true mantle", synthetic=1, citation="Made up for a test of Mohoscope"
    )


def _scores(east: np.ndarray, north: np.ndarray, found: np.ndarray, depth: float) -> dict[str, float | None]:
    """Correlations with the truth: of the result, of two trivial answers, and of what those leave.

    The craton's bare outline and a tilted plane both score highly, so only the last shows that the bodies
    were found.
    """
    true = true_anomaly(np.array(depth), east, north)
    plane = np.column_stack([np.ones(len(east)), east, north])
    outline = shapely.contains_xy(_CRATON, east, north)
    both = np.column_stack([plane, outline])

    def explained(values: np.ndarray, by: np.ndarray) -> np.ndarray:
        return by @ np.linalg.lstsq(by, values)[0]

    return {
        "correlation": correlation(true, found),
        "outline_correlation": correlation(true, 1.0 * outline),
        "plane_correlation": correlation(true, explained(true, plane)),
        "detail_correlation": correlation(true - explained(true, both), found - explained(found, both)),
    }


def scored(result: Result, data: Observations) -> Result:
    """With its scores against the truth, in the cells that two paths or more cross."""
    model = result.item
    scores: dict[str, float | None] = {}
    assert isinstance(model, Model)
    east, north = np.meshgrid(model.dataset["longitude"], model.dataset["latitude"])
    for depth in (80, 140):
        found, hits = (model.sample(name, east, north, depth) for name in ("dvs", "coverage"))
        crossed = hits >= 2
        at_depth = _scores(east[crossed], north[crossed], found[crossed], depth)
        scores |= {f"{name}_{depth}_km": score for name, score in at_depth.items()}
    extras = {**result.extras, "truth": true_model(), "data": data}
    return replace(
        result, item=model.with_attrs(profiles=PROFILES), summary={**result.summary, **scores}, extras=extras
    )


def pairs(random: np.random.Generator, count: int) -> list[tuple[str, str]]:
    """Events and stations 8 to 60° apart. The thesis lists only each station's number of records."""
    chosen: list[tuple[str, str]] = []
    spare: list[tuple[str, str]] = []
    for station, (longitude, latitude, records) in STATIONS.items():
        near = [
            (event, station)
            for event, (east, north, *_) in EVENTS.items()
            if 8 <= distance_km(longitude, latitude, east, north) / KM_PER_DEGREE <= 60
        ]
        shuffled = [near[index] for index in random.permutation(len(near))]
        chosen = chosen + shuffled[: int(records)]
        spare = spare + shuffled[int(records) :]
    ranked = [group[index] for group in (chosen, spare) for index in random.permutation(len(group))]
    return sorted(ranked[:count])
