"""What the Teleseismic page shows."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from compute.contracts import Residuals
from compute.earth.relief import relief
from compute.errors import InputError
from dashboard.drawing.maps import MapScene, cells_within, padded
from dashboard.drawing.shading import Shading, contour_lines, round_step, shade
from dashboard.features.teleseismic.view import TeleseismicView
from dashboard.views.items import Items
from dashboard.views.values import parse_region


def delay_data(view: TeleseismicView, items: Items, *, pad: bool = False, nodes: int = 450_000) -> xr.Dataset:
    from compute.teleseismic import delay_map

    region = parse_region(view.region)
    wave: dict[str, Any] = {"phase": view.phase, "reference": view.reference}
    return delay_map(
        items.model(view.model),
        padded(region) if pad else region,
        view.azimuth,
        view.distance,
        nodes=nodes,
        **wave,
    )


def delay_scene(view: TeleseismicView, data: xr.Dataset) -> MapScene:
    """Its contours are the wavefront through the model."""
    region = parse_region(view.region)
    delay = data["delay"]
    shading = shade(delay, among=delay.values[cells_within(delay, region)])
    fronts = wavefronts(data, "time") if "model" in view.wavefronts else []
    return MapScene(
        delay,
        shading,
        region,
        data.attrs["title"],
        data.attrs["citation"],
        ("relief", "coasts", "borders", "towns"),
        fronts,
        ground=relief(),
    )


def wavefronts(data: xr.Dataset, name: str) -> list[tuple[float, np.ndarray]]:
    """Lines of equal time, at the same times for the model and the reference."""
    usual = data["reference_time"].values
    if not np.isfinite(usual).any() or (span := np.nanmax(usual) - np.nanmin(usual)) < 1:
        return []
    return contour_lines(
        data[name], Shading("", np.nanmin(usual), np.nanmax(usual), ""), round_step(span, 40)
    )


def _only_rows(residuals: Residuals, rows: np.ndarray) -> Residuals:
    arrays: dict[str, Any] = {
        name: value[rows] for name, value in vars(residuals).items() if isinstance(value, np.ndarray)
    }
    groups = {name: values[rows] for name, values in residuals.groups.items()}
    return replace(residuals, groups=groups, **arrays)


def before_and_after(found: list[Residuals], event: str | None) -> tuple[Residuals, Residuals]:
    """One event's residuals, or all of the commonest wave's, without and with the model's delays."""
    if event is not None:
        found = [_only_rows(each, each.groups["Event"] == event) for each in found]
    after = max(found, key=lambda each: np.isfinite(each.values).sum())
    if not np.isfinite(after.values).any():
        sentences = ["None of these picks can be corrected with this model.", *after.assumptions]
        raise InputError(" ".join(sentences))
    return replace(after, predicted=0 * after.predicted), after
