"""The Receivers page's view, and what it shows of a set of receiver functions."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
import xarray as xr
from pydantic import AfterValidator, Field

from compute.contracts import Observations
from compute.converted import traces as rf
from compute.converted.comparison import StationStack, nearest_station
from compute.converted.migration import migrate
from compute.earth import Profile, catalogue
from compute.earth.geodesy import destination, geographic, unit_vectors
from compute.errors import InputError
from dashboard.scenes import basemap
from dashboard.scenes.marks import on_section
from dashboard.scenes.probe import Curve
from dashboard.scenes.sections import SectionScene, ground_height, horizons_of
from dashboard.scenes.shading import Shading
from dashboard.scenes.view import Box, Items, ModelView, Path, ProfileName
from dashboard.ui.view import Place, View, numbers, place

_MOST_SINGLE_TRACES = 40
_BIN_DEGREES = {"back_azimuth": 20.0, "distance": 5.0}
ORDERS = {"back_azimuth": "Back-azimuth", "distance": "Distance"}


def _check_rows(text: str) -> str:
    if not re.fullmatch(r"(\d{1,9}(,\d{1,9})*)?", text):
        raise InputError("write the traces' numbers, as in 3,17")
    return text


Pair = Annotated[str, AfterValidator(lambda text: numbers(text, 2, "20,70") and text)]
Triple = Annotated[str, AfterValidator(lambda text: numbers(text, 3, "0.7,0.2,0.1") and text)]


class ReceiversView(View):
    page: ClassVar[str] = "receivers"

    tab: Literal["station", "hk", "migration", "tomography"] = "station"
    data: str = "pb01-rf"
    model: str = "iasp91"
    flipped: Annotated[str, AfterValidator(_check_rows)] = ""  # traces rejected, or restored, by hand

    station: str | None = None
    order: Literal["back_azimuth", "distance"] = "back_azimuth"
    component: Literal["radial", "transverse"] = "radial"

    vp: float = 6.3
    weights: Triple = "0.7,0.2,0.1"
    thickness: Pair = "20,70"
    vpvs: Pair = "1.5,2"
    quantity: Literal["thickness", "vpvs"] = "thickness"

    profile: ProfileName | None = None
    path: Path | None = None
    region: Box | None = None
    swath: Annotated[float, Field(gt=0, le=2000)] = 30
    bottom: Annotated[float, Field(ge=10, le=800)] = 90
    section: Literal["amplitude", "rays"] = "amplitude"
    layers: tuple[Literal["piercing", "fresnel", "coverage", "rays"], ...] = ("piercing", "coverage")
    spacing: Annotated[float, Field(ge=2, le=500)] = 25
    block: Annotated[float, Field(ge=0.1, le=500)] = 5
    sector: Annotated[float, Field(ge=1, le=360)] = 60
    min_rays: Annotated[int, Field(ge=1)] = 7

    result: str | None = None
    field: str = "moho"
    probe: Place | None = None
    across: str = "moho"
    up: str = "vpvs"

    @property
    def flipped_rows(self) -> set[int]:
        return {int(row) for row in self.flipped.split(",") if row}

    def hk_settings(self) -> dict[str, Any]:
        ranges = {name: numbers(getattr(self, name), 2, "") for name in ("thickness", "vpvs")}
        return {"vp": self.vp, "weights": numbers(self.weights, 3, ""), **ranges}

    def bundling(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("spacing", "block", "sector", "min_rays")}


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


def nearby_station(view: ModelView, items: Items, names: Iterable[str]) -> tuple[Observations, str] | None:
    """The first of these items that holds receiver functions close to the probe, and the closest station."""
    for name in names:
        item = items.item(name)
        if (
            isinstance(item, Observations)
            and item.kind == rf.KIND
            and (station := nearest_station(item, *place(view.probe)))
        ):
            return item, station
    return None


def stack_curve(stack: StationStack, source: Observations) -> Curve:
    known = np.isfinite(stack.radial)
    name = stack.station + " (synthetic)" * source.synthetic
    title = f"{name}: {stack.count} traces, p {stack.slowness:.3f}, a {stack.gauss:g}"
    return Curve(title, stack.time[known], stack.radial[known])


@dataclass(frozen=True)
class Gather:
    """Waveforms from the bottom up. `rows` are single traces' places in the dataset, or None for bins."""

    time: np.ndarray
    waveforms: np.ndarray
    synthetics: np.ndarray | None
    labels: list[str]
    rejected: np.ndarray
    rows: np.ndarray | None
    axis: str
    scale: float


def gather(view: ReceiversView, traces: xr.Dataset, rows: np.ndarray, predicted: xr.Dataset | None) -> Gather:
    """One station's traces in order; of many, the means in bins of those that are used."""
    if view.component not in traces:
        raise InputError("These receiver functions have no transverse component: choose Radial.")
    shown = {"time": slice(-5, 40)}
    time = traces.time.sel(shown).values
    waveforms = traces[view.component].sel(shown).values
    synthetics = predicted.radial.sel(shown).values if predicted and view.component == "radial" else None
    key = traces[view.order].values
    rejected = traces.rejected.values != ""
    scale = float(np.nanmedian(np.fmax.reduce(np.abs(traces.radial.sel(shown).values), axis=1)))
    if len(rows) <= _MOST_SINGLE_TRACES or rejected.all() or np.isnan(key).any():
        order = np.argsort(key, kind="stable")[:: 1 + len(rows) // 200]
        labels = ["?" if np.isnan(value) else f"{value:.0f}°" for value in key[order]]
        synthetics = None if synthetics is None else synthetics[order]
        return Gather(
            time,
            waveforms[order],
            synthetics,
            labels,
            rejected[order],
            rows[order],
            ORDERS[view.order],
            scale,
        )
    width = _BIN_DEGREES[view.order]
    bins = {
        start: ~rejected & (key // width * width == start)
        for start in np.unique(key[~rejected] // width * width)
    }

    def means(values: np.ndarray) -> np.ndarray:
        return np.array([rf.mean_trace(values[members]) for members in bins.values()])

    return Gather(
        time,
        means(waveforms),
        None if synthetics is None else means(synthetics),
        [f"{start:.0f}–{start + width:.0f}° ({members.sum()})" for start, members in bins.items()],
        np.zeros(len(bins), bool),
        None,
        f"{ORDERS[view.order]} (traces in the mean)",
        scale,
    )


def profile_of(view: ReceiversView, observations: Observations) -> Profile:
    """The drawn or named profile, or else the line that runs closest to the stations."""
    if view.path or view.profile:
        return Profile.parse(view.path) if view.path else catalogue.profile(view.profile or "")
    dataset = observations.dataset
    places = np.unique(np.column_stack([dataset.longitude, dataset.latitude]), axis=0)
    vectors = unit_vectors(*places[np.isfinite(places).all(axis=1)].T)
    if not len(vectors):
        raise InputError(
            f"No station of {observations.title} has a position: set stla and stlo in the files."
        )
    centre = vectors.mean(axis=0)
    if np.ptp(vectors, axis=0).max() < 1e-3:
        ends = destination(*geographic(centre), np.array([270, 90]), 60)
    else:
        along = np.linalg.svd(vectors - centre, full_matrices=False)[2][0]
        along *= np.sign(np.cross(centre, along)[2]) or 1  # eastward
        reach = (vectors - centre) @ along
        ends = geographic(centre + np.outer([reach.min() - 0.003, reach.max() + 0.003], along))
    return Profile(tuple(map(tuple, np.round(ends, 2).T.tolist())))


def migrated(view: ReceiversView, items: Items) -> xr.Dataset:
    observations = observations_of(view, items)
    profile = profile_of(view, observations)
    return migrate(observations, items.model(view.model), profile, swath=view.swath, bottom=view.bottom)


def migration_scene(view: ReceiversView, items: Items, section: xr.Dataset) -> SectionScene:
    observations = observations_of(view, items)
    model = items.model(view.model)
    profile = profile_of(view, observations)
    values = section[view.section]
    if view.section == "rays":
        values = values.where(values > 0.1)
        shading = Shading("davos_r", 0, float(values.quantile(0.98)), "Rays within a Fresnel zone")
    else:
        # The direct P would take the whole scale.
        deep = np.abs(values.sel(depth=slice(view.bottom / 6, None)).values)
        most = 1.4 * float(np.nanpercentile(deep, 97)) if np.isfinite(deep).any() else 0.1
        shading = Shading("vik", -most, most, "Amplitude")
    depths = (float(values.depth[0]), float(values.depth[-1]))
    count = values.sizes["distance"]
    height = ground_height(profile, count, basemap.relief(), model)
    stations = on_section(observations, profile, view.swath, 1000)
    if np.isnan(observations.dataset.elevation.values).all():
        stations = [
            replace(each, y=np.interp(each.x, values.distance, np.nan_to_num(height))) for each in stations
        ]
    return SectionScene(
        profile,
        values.distance.values,
        depths,
        max(1, round(profile.length / (depths[1] - depths[0]) / 1.6)),
        section.attrs["title"],
        values,
        shading,
        horizons_of(model, profile, count),
        height,
        " · ".join(filter(None, [observations.citation, model.citation])),
        marks=[replace(each, title="Stations") for each in stations],
    )
