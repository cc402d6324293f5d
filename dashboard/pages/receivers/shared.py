"""What the page's tabs share."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from dash.exceptions import PreventUpdate

from compute.contracts import Observations
from compute.converted.traces import by_station
from compute.earth.geodesy import Region
from compute.errors import InputError
from dashboard import services
from dashboard.figures.maps import region_around
from dashboard.scenes.marks import Marks
from dashboard.scenes.receivers import ReceiversView
from dashboard.ui import caching

_Value = TypeVar("_Value")
_CACHE_SECONDS = 24 * 3600


def only_on(tab: str, view: ReceiversView) -> None:
    """A hidden tab computes nothing until it is shown."""
    if view.tab != tab:
        raise PreventUpdate


def cached(view: ReceiversView, what: str, settings: Any, make: Callable[[], _Value]) -> _Value:
    """For the view's traces, by their content."""
    stored = services.library().observations(view.data)
    key = f"receivers {what} {stored.digest} {stored.title} {view.flipped} {settings}"
    return caching.cached(key, make, _CACHE_SECONDS)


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
