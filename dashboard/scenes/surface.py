"""What the Surface waves page shows. The solver is imported only when it is asked for."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

import numpy as np
import xarray as xr
from pydantic import AfterValidator, Field

from compute.contracts import Observations
from compute.earth import Model, catalogue
from compute.earth.geodesy import (
    KM_PER_DEGREE,
    azimuth,
    describe_place,
    destination,
    distance_km,
    wrap_longitude,
)
from compute.errors import InputError
from dashboard.scenes.maps import MapScene
from dashboard.scenes.probe import Curve
from dashboard.scenes.shading import Shading
from dashboard.scenes.view import Box, Items, ModelView, format_region, parse_region
from dashboard.ui.view import Place, View, numbers, place

if TYPE_CHECKING:
    from compute.surface.records import Record
    from compute.surface.sources import Source

_FAULT = "26.31,45.54,137,240,70,95,7.1"
_MOST_POINTS = 3000
PROFILES = 6


def parse_fault(text: str) -> tuple[float, ...]:
    values = numbers(text, 7, f"{_FAULT} for longitude, latitude, depth, strike, dip, rake and Mw")
    if abs(values[1]) > 90 or not 0 <= values[4] <= 90 or not 0 <= values[6] <= 10:
        raise InputError("give a latitude within ±90, a dip from 0 to 90, and Mw from 0 to 10")
    return values


class SurfaceView(View):
    page: ClassVar[str] = "surface-waves"

    tab: Literal["seismogram", "fits", "paths", "profiles"] = "seismogram"
    model: str = "epcrust"
    records: str | None = None
    event: str | None = None
    station: str | None = None
    fault: Annotated[str, AfterValidator(lambda text: parse_fault(text) and text)] = _FAULT
    at: Place = "-4.05,39.88"
    shortest: Annotated[float, Field(ge=16, le=200)] = 25
    longest: Annotated[float, Field(ge=20, le=250)] = 100
    source_model: str | None = None
    receiver_model: str | None = None
    fits: str | None = None
    path: Annotated[int, Field(ge=0)] = 0
    data: str | None = None
    curve: str | None = None
    region: Box | None = None


@dataclass(frozen=True)
class SeismogramScene:
    """Traces are in µm, and ``arrivals`` in s. ``ends`` is the source's place, then the station's."""

    title: str
    synthetic: Curve
    observed: Curve | None
    arrivals: dict[str, float]
    span: tuple[float, float]
    ends: tuple[float, ...]
    notes: str


def _held(items: Items, name: str, *kinds: str) -> Observations:
    data = items.observations(name)
    if data.kind not in kinds:
        raise InputError(f"{data.title} holds {data.kind}: choose {' or '.join(kinds)}.")
    return data


def names_in(view: SurfaceView, items: Items) -> tuple[list[str], list[str]]:
    """The set's events, and the stations that recorded the chosen one."""
    if not view.records:
        return [], []
    data = _held(items, view.records, "waveforms", "moment-tensors").dataset
    events = list(dict.fromkeys(data["event"].values.tolist()))
    own = data["event"].values == chosen(view.event, events)
    return events, data["station"].values[own].tolist() if "station" in data else []


def chosen(wanted: Any, offered: list[Any]) -> Any:
    return wanted if wanted in offered else next(iter(offered), None)


def _source_and_record(view: SurfaceView, items: Items) -> tuple["Source", "Record | None"]:
    from compute.surface import Source, records

    if not view.records:
        return Source.of_fault(*parse_fault(view.fault), name="The typed source"), None
    (events, stations) = names_in(view, items)
    data = items.observations(view.records)
    event = chosen(view.event, events)
    station = chosen(view.station, stations)
    if not stations:
        return Source.of_row(data.dataset.to_dataframe().query("event == @event").iloc[0]), None
    record = next(
        each for each in records.unpack(data) if (each.source.name, each.station) == (event, station)
    )
    return record.source, record


def seismogram_scene(view: SurfaceView, items: Items) -> SeismogramScene:
    from compute.surface.synthetics import check_band, mode_sum
    from compute.surface.windows import observed_spectrum

    check_band(view.shortest, view.longest)
    (source, record) = _source_and_record(view, items)
    model = items.model(view.model)
    station = record.place if record else place(view.at)
    at_source, at_station = (
        items.model(name) if name else None for name in (view.source_model, view.receiver_model)
    )
    total = mode_sum(model, source, station, source_model=at_source, receiver_model=at_station)
    band = (1 / view.longest, 1 / view.shortest)
    span = (max(total.onset - 150, -50), total.distance / 2.5 + 150)
    synthetic = 1e6 * total.trace(total.spectrum(), *band)
    observed = None
    where = record.station if record else describe_place(*station)
    title = f"{source.name}, Mw {source.magnitude:.1f}, {source.depth:.0f} km deep, at {where}, "
    title += f"{total.distance / KM_PER_DEGREE:.1f}°"
    if record and view.records:
        recorded = (total.time >= record.start) & (total.time <= record.time[-1])
        trace = 1e6 * total.trace(observed_spectrum(total, record), *band)
        name = "Record (synthetic)" if items.observations(view.records).synthetic else "Observed"
        observed = Curve(name, total.time[recorded], trace[recorded])
        if (both := recorded & (total.time > span[0]) & (total.time < span[1])).sum() > 10:
            title += f": correlation {np.corrcoef(trace[both], synthetic[both])[0, 1]:.2f}"
    notes = (
        f"The sum of 20 Rayleigh modes below 11 km/s, with PREM's attenuation. {' '.join(total.assumptions)}"
    )
    arrivals = {"S": total.onset} | {f"{speed:g} km/s": total.distance / speed for speed in (4, 3.5, 3)}
    curve = Curve(f"Synthetic, {model.title}", total.time, synthetic)
    return SeismogramScene(title, curve, observed, arrivals, span, (*source.place, *station), notes)


def fits_of(view: SurfaceView, items: Items) -> Observations:
    if not view.fits:
        raise InputError("There are no fits yet: under Studies, run the waveform inversion or its demo.")
    return _held(items, view.fits, "waveform-fits")


def path_titles(fits: Observations) -> dict[int, str]:
    rows = zip(*(fits.dataset[name].values for name in ("event", "label", "fault")), strict=True)
    return {
        index: f"{event} at {label}{', left out' * bool(fault)}"
        for index, (event, label, fault) in enumerate(rows)
    }


def great_circles(ends: np.ndarray, west: float) -> np.ndarray:
    """Longitudes from ``west`` on and latitudes, as (2, n), with a gap after each path."""

    steps = np.append(np.linspace(0, 1, 13), np.nan)
    length = distance_km(*ends.T)[:, None]
    heading = azimuth(*ends.T)[:, None]
    longitude, latitude = destination(ends[:, :1], ends[:, 1:2], heading, length * steps)
    return np.array([wrap_longitude(longitude, west).ravel(), latitude.ravel()])


@dataclass(frozen=True)
class PathScene:
    """The coverage, and each path's direction at its middle, with its velocity."""

    coverage: MapScene
    title: str
    heading: np.ndarray
    velocity: np.ndarray
    binned: Curve
    fitted: Curve | None


def curves_of(view: SurfaceView, items: Items) -> dict[str, Any]:
    """The rows of each wave, mode and period, by a title."""
    if not view.data:
        raise InputError(
            "Add dispersion between stations in the Library, or run the phase-velocity demo under Studies."
        )
    table = _held(items, view.data, "dispersion-paths").dataset.to_dataframe()
    groups: Any = table.groupby(["wave", "group", "mode", "period"])
    return {
        f"{wave.capitalize()}{' group' * group}{f' mode {mode}' * bool(mode)}, {period:g} s": rows
        for (wave, group, mode, period), rows in groups
    }


def usual_curve(view: SurfaceView, curves: dict[str, Any]) -> str:
    return (
        view.curve
        if view.curve and view.curve in curves
        else max(curves, key=lambda title: len(curves[title]))
    )


def path_scene(view: SurfaceView, items: Items) -> PathScene:
    from compute.surface.cells import Cells, region_of
    from compute.surface.dispersion import ENDS, area_of

    curves = curves_of(view, items)
    name = usual_curve(view, curves)
    rows = curves[name]
    data = items.observations(view.data or "")
    if view.region:
        box = parse_region(view.region)
        rows = rows[box.contains(rows[ENDS[0]], rows[ENDS[1]]) & box.contains(rows[ENDS[2]], rows[ENDS[3]])]
        if rows.empty:
            raise InputError(f"No path has both ends within {view.region}: widen the area, or clear it.")
    ends = rows[list(ENDS)].to_numpy()
    region = region_of(ends)
    cells = Cells(region, float(f"{np.sqrt(area_of(region) / np.clip(3 * len(ends), 600, 5000)):.1g}"))
    hits = np.bincount(cells.shares(ends).indices, minlength=len(cells)).astype(float)
    axes = {"latitude": np.linspace(*region[2:], 120), "longitude": np.linspace(*region[:2], 170)}
    counts = np.where(hits > 0, hits, np.nan)[cells.at(*np.meshgrid(axes["longitude"], axes["latitude"]))]
    label = f"Paths through a cell of {cells.size:g}°"
    values = xr.DataArray(counts, axes, tuple(axes), "coverage", {"long_name": label})
    shading = Shading("lajolla_r", 0, float(hits.max()), label)
    coverage = MapScene(values, shading, region, f"{data.title}: {len(ends):,} paths, {name}", data.citation)

    heading = azimuth(rows["longitude"].to_numpy(), rows["latitude"].to_numpy(), *ends.T[2:]) % 180
    velocity = rows["velocity"].to_numpy()
    title = "Velocity by azimuth"
    fitted = None
    means = rows["velocity"].groupby(heading // 10 * 10 + 5).mean()
    if len(means) >= 9:
        around = np.arange(0.0, 181, 3)
        design, dense = (
            np.column_stack([1 + 0 * a, np.cos(2 * a), np.sin(2 * a)])
            for a in map(np.radians, (heading, around))
        )
        mean, cosine, sine = terms = np.linalg.lstsq(design, velocity)[0]
        fitted = Curve("Best cos 2θ", around, dense @ terms)
        fastest = np.degrees(np.arctan2(sine, cosine)) / 2 % 180
        title += f": ±{100 * np.hypot(cosine, sine) / mean:.1f}%, fastest at {fastest:.0f}°"
    every = len(heading) // _MOST_POINTS + 1
    binned = Curve("Mean of 10°", means.index.to_numpy(), means.to_numpy())
    return PathScene(coverage, title, heading[::every], velocity[::every], binned, fitted)


def profile_views(view: SurfaceView, model: Model) -> list[ModelView]:
    """Sections of the Vs anomaly along the profiles that the model names, or the Tornquist-Teisseyre ones."""
    if "dvs" not in model.fields:
        raise InputError(f"{model.title} has no Vs: choose the result of an inversion for it.")
    names = str(model.dataset.attrs.get("profiles", "")).splitlines()
    names = names or [f"Tornquist-Teisseyre {number + 1}" for number in range(PROFILES)]
    bottom = min(float(model.dataset["depth"].max()), 500) if "depth" in model.dataset else None
    shared = ModelView(
        model=view.model,
        section_field="dvs",
        section_min=-5,
        section_max=5,
        top=0,
        bottom=bottom,
        overlays=(),
    )

    return [
        shared.but(profile=catalogue.profile(name).name, region=format_region(model.region))
        for name in names[:PROFILES]
    ]
