"""The H-κ tab: every station's thickness and Vp/Vs."""

from typing import Any

import numpy as np
import xarray as xr
from dash import Input, Output, State, html

from compute.converted.hk import as_points
from dashboard.drawing.maps import region_around
from dashboard.drawing.marks import Marks
from dashboard.drawing.screen.style import colour_axis, message_figure
from dashboard.drawing.shading import shade
from dashboard.features.receivers.figures.maps import outline_map, station_symbols
from dashboard.features.receivers.page.tabs import only_on
from dashboard.features.receivers.scene.results import stacks_of
from dashboard.features.receivers.view import ReceiversView
from dashboard.services import library
from dashboard.ui import controls
from dashboard.ui.page import Callbacks

callbacks = Callbacks()
_SETTINGS = ("data", "flipped", "vp", "vp_error", "weights", "thickness", "vpvs")
_HEADINGS = {
    "station": "Station",
    "count": "Traces",
    "thickness": "Thickness (km)",
    "thickness_error": "± (km)",
    "thickness_vp_error": "Of it, from Vp",
    "vpvs": "Vp/Vs",
    "vpvs_error": "±",
}


def _with_cautions(columns: dict[str, np.ndarray], warnings: list[tuple[str, ...]]) -> list[Any]:
    """The sentences are too long for a cell, so each stands once beneath the table, under its number."""
    sentences = list(dict.fromkeys(sentence for own in warnings for sentence in own))
    numbers = [", ".join(str(sentences.index(sentence) + 1) for sentence in own) for own in warnings]
    table = controls.data_table(columns | {"Caution": np.array(numbers)})
    return [table, html.Ol([html.Li(sentence) for sentence in sentences])]


@callbacks.of_view(
    ReceiversView,
    " ".join(["tab", "quantity", *_SETTINGS]),
    [Output("receivers-hk-map", "figure"), Output("receivers-hk-table", "children")],
    on_error=lambda sentence: (message_figure(sentence), ""),
)
def draw_results(view: ReceiversView) -> tuple[Any, Any]:
    only_on("hk", view)
    stacks = stacks_of(view)

    def column(name: str) -> np.ndarray:
        return np.array([getattr(stack, name) for stack in stacks])

    columns = {heading: column(name) for name, heading in _HEADINGS.items()}
    table = _with_cautions(columns, [stack.warnings for stack in stacks])
    if not (known := np.isfinite(column("longitude") + column("latitude"))).any():
        return message_figure("These files give no station positions."), table
    lon, lat, names, values = (
        column(name)[known] for name in ("longitude", "latitude", "station", view.quantity)
    )
    labels = (
        {"long_name": "Crustal thickness", "units": "km"}
        if view.quantity == "thickness"
        else {"long_name": "Vp/Vs"}
    )
    shading = shade(xr.DataArray(values, name=view.quantity, attrs=labels))
    symbols = station_symbols(Marks("Stations", "point", lon, lat, names, values))
    stations = outline_map(
        region_around(lon, lat), [symbols], coloraxis=colour_axis(shading), showlegend=False
    )
    return stations, table


@callbacks.of_view(
    ReceiversView,
    " ".join(f"?{key}" for key in _SETTINGS),
    [],
    Input("receivers-hk-save", "n_clicks"),
    State("receivers-hk-save-name", "value"),
    access="editor",
    prevent_initial_call=True,
)
def save_points(view: ReceiversView, _: int, title: str | None) -> None:
    points = as_points(stacks_of(view), library().observations(view.data))
    entry = library().save(points, controls.library_name(title), title=title)
    controls.notify(f"Saved as '{entry.name}': Misfit can now test models against it.")
