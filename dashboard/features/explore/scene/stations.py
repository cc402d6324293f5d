"""The station whose receiver functions the probe is compared with."""

from collections.abc import Iterable

import numpy as np

from compute.contracts import Observations
from compute.converted import traces as rf
from compute.converted.comparison import StationStack, nearest_station
from dashboard.drawing.probe import Curve
from dashboard.views.items import Items
from dashboard.views.model import ModelView
from dashboard.views.values import parse_place


def nearby_station(view: ModelView, items: Items, names: Iterable[str]) -> tuple[Observations, str] | None:
    """The first of these items that holds receiver functions close to the probe, and the closest station."""
    for name in names:
        item = items.item(name)
        if (
            isinstance(item, Observations)
            and item.kind == rf.KIND
            and (station := nearest_station(item, *parse_place(view.probe)))
        ):
            return item, station
    return None


def stack_curve(stack: StationStack, source: Observations) -> Curve:
    known = np.isfinite(stack.radial)
    name = f"{stack.station} (synthetic)" if source.synthetic else stack.station
    title = f"{name}: {stack.count} traces, Gaussian {stack.gauss:g}"
    return Curve(title, stack.time[known], stack.radial[known])
