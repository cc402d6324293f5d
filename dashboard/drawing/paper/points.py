"""Observations and residuals at their places, printed."""

import numpy as np
import pandas as pd
import xarray as xr

from compute.contracts import Observations, Residuals
from compute.earth.geodesy import mean_longitude, wrap_longitude
from compute.earth.relief import relief
from compute.errors import InputError
from compute.points import observed
from dashboard.drawing.maps import MapScene, region_around
from dashboard.drawing.marks import Marks
from dashboard.drawing.palette import SERIES
from dashboard.drawing.paper.maps import draw_map
from dashboard.drawing.paper.projection import Projection
from dashboard.drawing.paper.sheet import Sheet
from dashboard.drawing.shading import Shading, shade, with_unit

_LEFT = 12.0  # mm
_TALLEST = 110.0
_FEW = 200
_MARGIN = 0.4  # degrees


def _draw_places(
    sheet: Sheet, longitude: np.ndarray, latitude: np.ndarray, values: xr.DataArray | None
) -> None:
    """Values that share a place show their mean."""
    table = pd.DataFrame(
        {"x": longitude, "y": latitude, "value": 0 if values is None else values.values}
    ).dropna()
    table["x"] = wrap_longitude(table["x"], mean_longitude(table["x"].to_numpy()) - 180)
    x, y, means = table.groupby(["x", "y"], as_index=False).mean().to_numpy().T
    region = region_around(np.r_[x - _MARGIN, x + _MARGIN], y)
    shading = Shading("batlow", 0, 1, "") if values is None else shade(values, among=means)
    blank = xr.DataArray(
        np.full((2, 2), np.nan), {"latitude": list(region[2:]), "longitude": list(region[:2])}
    )
    size = np.full(len(x), 13.0) if len(x) <= _FEW else None
    marks = Marks("", "point", x, y, value=None if values is None else means, size=size)
    layers = ("relief", "coasts", "borders", "towns")
    projection = Projection(region)
    width = min(sheet.width - 16, _TALLEST / projection.aspect)
    axes = sheet.axes((sheet.width - width) / 2 + 3, width, width * projection.aspect)
    draw_map(
        axes,
        MapScene(blank, shading, region, "", "", layers, marks=[marks], ground=relief()),
        projection,
        width,
    )
    sheet.skip(7)
    if values is not None:
        bar = min(70, sheet.width - 24)
        sheet.colour_bar(shading, (sheet.width - bar) / 2 + 3, bar)


def residuals_sheet(sheet: Sheet, residuals: Residuals) -> None:
    sheet.title(f"{residuals.title}: {residuals.score}")
    sheet.paragraph(residuals.source, 7)
    sheet.skip(2)
    known = np.isfinite(residuals.values)
    if not known.any():
        return
    labels = {"long_name": "Observed − predicted", "units": residuals.unit}
    if np.isfinite(residuals.longitude + residuals.latitude)[known].any():
        values = xr.DataArray(residuals.values, name="residual", attrs=labels)
        _draw_places(sheet, residuals.longitude, residuals.latitude, values)
        sheet.skip(2)
    width = min(90, sheet.width - 20)
    axes = sheet.axes((sheet.width - width) / 2 + 3, width, 22)
    axes.hist(residuals.values[known], int(np.clip(2 * np.sqrt(known.sum()), 8, 60)), color=SERIES[0])
    axes.axvline(0, color="black", linewidth=0.5)
    axes.set(xlabel=with_unit(labels["long_name"], residuals.unit), ylabel="Count")
    sheet.skip(10)
    sheet.credit(" ".join(residuals.assumptions))


def _values_of(item: Observations) -> xr.DataArray | None:
    if item.kind == "moho-points" and np.isfinite(moho := observed(item, "moho")[0]).any():
        return xr.DataArray(moho, name="moho", attrs={"long_name": "Moho depth", "units": "km"})
    if "bouguer" in item.dataset:
        labels = {"long_name": "Bouguer gravity", "units": "mGal"}
        return xr.DataArray(item.dataset["bouguer"].values.ravel(), name="gravity_observed", attrs=labels)
    return None


def _draw_curves(sheet: Sheet, item: Observations) -> None:
    axes = sheet.axes(_LEFT, min(sheet.width - _LEFT - 4, 110), 60)
    for ((wave, group), rows), colour in zip(
        item.to_dataframe().groupby(["wave", "group"]), SERIES, strict=False
    ):
        label = f"{str(wave).capitalize()} {'group' if group else 'phase'}"
        axes.plot(
            rows["period"], rows["velocity"], "o", color=colour, markersize=1.5, label=label, rasterized=True
        )
    axes.set(xlabel="Period (s)", ylabel="Velocity (km/s)")
    sheet.skip(10)
    sheet.legend([axes])


def observations_sheet(sheet: Sheet, item: Observations) -> None:
    sheet.title(item.title)
    sheet.skip(2)
    data = item.dataset
    if {"period", "velocity", "wave"} <= data.keys():
        _draw_curves(sheet, item)
    elif "longitude" in data and data["longitude"].notnull().any():
        _draw_places(
            sheet, data["longitude"].values.ravel(), data["latitude"].values.ravel(), _values_of(item)
        )
    else:
        raise InputError(f"{item.title} has no places to draw: look at its `to_dataframe()`.")
    sheet.credit(item.citation)
