"""The picture of an item, as what it is."""

import plotly.graph_objects as go

from compute.contracts import Observations
from compute.earth import Model
from dashboard.features.library.figures import maps, measurements
from dashboard.features.library.scene import MAP


def preview(item: Model | Observations, shown: str | None) -> tuple[go.Figure, str]:
    """The figure and its title. `shown` is one of the item's `previews`."""
    if isinstance(item, Model):
        return (measurements.column(item), item.title) if shown is None else maps.of_model(item, shown)
    if shown in (None, MAP):
        return maps.of_places(item), item.title
    return measurements.of_observations(item, str(shown))
