"""The view's receiver functions, and their stations."""

import numpy as np

from compute.contracts import Observations
from compute.converted import traces as rf
from compute.converted.traces import by_station
from compute.earth.geodesy import Region
from compute.errors import InputError
from dashboard.drawing.maps import region_around
from dashboard.drawing.marks import Marks
from dashboard.features.receivers.view import ReceiversView
from dashboard.views.items import Items


def station_marks(observations: Observations) -> tuple[Marks, Region]:
    """The stations, and a frame around them."""
    dataset = observations.dataset
    firsts = np.array([rows[0] for rows in by_station(dataset).values()])
    lon, lat, names = (dataset[name].values[firsts] for name in ("longitude", "latitude", "station"))
    if not (known := np.isfinite(lon + lat)).any():
        raise InputError("These files give no station positions.")
    lon, lat = lon[known], lat[known]
    frame = region_around(np.append(lon - 0.5, lon + 0.5), lat)
    return Marks("Stations", "station", lon, lat, names[known]), frame


def observations_of(view: ReceiversView, items: Items) -> Observations:
    """The chosen receiver functions, with the view's own rejections."""
    stored = rf.check_kind(items.observations(view.data))
    return rf.with_flipped(stored, view.flipped_rows) if view.flipped else stored


def station_rows(view: ReceiversView, observations: Observations) -> tuple[str, np.ndarray]:
    """The chosen station, or else the one with the most usable traces, and all of its rows."""
    stations = rf.by_station(observations.dataset)
    used = observations.dataset.rejected.values == ""
    name = view.station if view.station in stations else max(stations, key=lambda n: used[stations[n]].sum())
    return str(name), stations[str(name)]
