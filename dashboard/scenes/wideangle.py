"""What the Wide-angle page shows: one shot on a section, its rays, and its times over the picks."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from compute.contracts import Observations
from compute.earth import Profile
from compute.earth.geodesy import distance_km
from compute.errors import InputError
from dashboard.scenes.view import CutView, Items, ProfileName

if TYPE_CHECKING:
    from compute.wideangle.medium import Medium
    from compute.wideangle.phases import Shot

PHASE_NAMES = ("Pg", "PcP", "PmP", "Pn", "PIP", "multiple")
Speed = Annotated[float, Field(ge=1, le=12)]
_RECEIVERS = 120
_RAYS_DRAWN = 16
_MOST_TRACES = 400
_SAMPLES = 420


class WideAngleView(CutView):
    page: ClassVar[str] = "wide-angle"

    model: str = "epcrust"
    profile: ProfileName | None = "EGT"
    at: Annotated[float, Field(ge=0, le=20_000)] = 20
    method: Literal["model", "layers"] = "model"
    phases: tuple[Literal["Pg", "PcP", "PmP", "Pn", "PIP", "multiple"], ...] = ("Pg", "PmP", "Pn", "PIP")
    reflector: Annotated[float, Field(ge=5, le=150)] = 60
    gradient: Annotated[float, Field(ge=0, le=0.03)] = 0.005
    overrides: tuple[Literal["reflector", "gradient"], ...] = ()
    reduction: Annotated[float, Field(ge=0, le=20)] = 8
    rays: Literal["gradient", "fan"] = "gradient"
    upper: Speed = 6.0
    lower: Speed = 6.7
    moho: Annotated[float, Field(ge=3, le=90)] = 30
    pn: Speed = 8.12
    picks: str | None = None
    records: str | None = None
    shot: str | None = None


@dataclass(frozen=True)
class Branch:
    """One phase's times, NaN where it does not arrive, and its rays as (n, 2) distances and depths."""

    phase: str
    distance: np.ndarray
    time: np.ndarray
    rays: list[np.ndarray] = field(default_factory=list)
    style: Literal["exact", "quick", "shot"] = "exact"


@dataclass(frozen=True)
class Placed:
    """A shot's picks or traces, each at its true offset to one side of the shot or the other."""

    rows: np.ndarray
    distance: np.ndarray


def shot_names(data: Observations) -> list[str]:
    if data.kind not in ("wide-angle-picks", "record-section"):
        raise InputError(f"{data.title} holds {data.kind}: choose wide-angle picks or a record section.")
    return list(dict.fromkeys(data.dataset["shot"].values.astype(str).tolist()))


def _ends(data: Observations) -> list[np.ndarray]:
    return [
        data.dataset[name].values for name in ("shot_longitude", "shot_latitude", "longitude", "latitude")
    ]


def line_of_shot(data: Observations, shot: str) -> tuple[Profile, float]:
    """The profile through a shot and its farthest receiver, long enough for all; and the shot's km on it."""
    rows = data.dataset["shot"].values.astype(str) == shot
    east, north, longitude, latitude = (values[rows] for values in _ends(data))
    offset = distance_km(east, north, longitude, latitude)
    outward = Profile(((east[0], north[0]), (longitude[offset.argmax()], latitude[offset.argmax()])))
    signed = offset * _side(outward, 0, longitude, latitude)
    first = min(signed.min(), 0) - 5
    last = signed.max() + 5
    ends = np.round(outward.locate([first, last]), 4).T.tolist()
    is_westward = (ends[1][0] - ends[0][0] + 180) % 360 < 180
    return Profile(tuple(map(tuple, ends[::-1] if is_westward else ends))), round(
        float(last if is_westward else -first), 2
    )


def _side(profile: Profile, at: float, longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
    behind, ahead = (distance_km(*profile.locate(at + step), longitude, latitude) for step in (-1, 1))
    return np.where(ahead <= behind, 1, -1)


def at_shot(data: Observations, profile: Profile, at: float) -> Placed:
    """What was recorded from within a kilometre of the shot on the section."""
    east, north, longitude, latitude = _ends(data)
    rows = np.flatnonzero(distance_km(*profile.locate(at), east, north) < 1)
    offset = distance_km(east, north, longitude, latitude)[rows]
    return Placed(rows, at + offset * _side(profile, at, longitude[rows], latitude[rows]))


def reduced(view: WideAngleView, distance: np.ndarray, time: np.ndarray) -> np.ndarray:
    return time - (np.abs(distance - view.at) / view.reduction if view.reduction else 0)


def record_image(
    view: WideAngleView, data: Observations, window: tuple[float, float]
) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
    """Distances, reduced times, and each trace in the window scaled to its own peak, as (times, traces)."""
    placed = at_shot(data, view.cut(), view.at)
    if not len(placed.rows):
        return None
    distance, first = np.unique(placed.distance.round(3), return_index=True)
    every = -(-len(distance) // _MOST_TRACES)
    distance = distance[::every]
    rows = placed.rows[first][::every]
    time = np.linspace(*window, _SAMPLES)
    amplitude = data.dataset["amplitude"].values[rows]
    starts = reduced(view, distance, data.dataset["start"].values[rows])
    step = float(data.dataset.attrs["dt"])
    clock = step * np.arange(amplitude.shape[1])
    width = max(round((time[1] - time[0]) / step), 1)
    smooth = (
        np.convolve(trace - trace.mean(), np.ones(width), "same") for trace in amplitude
    )  # Against aliasing
    image = np.array(
        [np.interp(time, start + clock, trace, 0, 0) for start, trace in zip(starts, smooth, strict=True)]
    ).T
    return distance, time, image / np.maximum(np.abs(image).max(axis=0), 1e-30)


def layer_branches(view: WideAngleView) -> tuple[list[Branch], str]:
    """The thesis's quick estimates beside the exact times, and a sentence on them."""
    from compute.wideangle import LayerCake

    cake = LayerCake(view.upper, view.lower, view.moho, view.pn, view.gradient, view.reflector)
    distance = np.union1d(np.linspace(0, view.cut().length, 240), [view.at])
    quick = cake.quick_times(distance - view.at)
    exact = cake.exact_times(distance - view.at)
    branches = [Branch(phase, distance, times) for phase, times in exact.items() if phase in view.phases]
    branches += [
        Branch(phase, distance, times, style="quick")
        for phase, times in quick.items()
        if phase in view.phases
    ]
    lead = exact["PIP"] - quick["PIP"]
    gap = (
        f" The quick PIP is off by up to {np.nanmax(np.abs(lead)):.2f} s here."
        if np.isfinite(lead).any()
        else ""
    )
    return (
        branches,
        f"RMS velocity {cake.rms_velocity:.2f} km/s; critical angle {cake.critical_angle:.5f} rad.{gap}",
    )


def section_shot(view: WideAngleView, items: Items) -> "Shot":
    from compute.wideangle.medium import along_profile
    from compute.wideangle.phases import Shot

    model = items.model(view.model)
    profile = view.cut()
    if view.at > profile.length:
        raise InputError(
            f"The shot, at {view.at:g} km, is past the profile's end: click on the section to place it."
        )
    medium = along_profile(model, profile, view.reflector).with_gradient(
        view.gradient if "gradient" in view.overrides else None
    )
    if "reflector" in view.overrides or "reflector" not in medium.surfaces:
        medium = medium.with_surface("reflector", view.reflector)
    return Shot(
        medium, np.array([np.interp(view.at, medium.box.x, medium.surfaces["ground"][0]), 0, view.at])
    )


def true_depth(medium: "Medium", z: np.ndarray) -> np.ndarray:
    from compute.traveltime.box import unflatten

    return unflatten(z + medium.box.z[0])


def model_branches(view: WideAngleView, shot: "Shot") -> tuple[list[Branch], str]:
    """Times from the eikonal solver, with its rays or with a fan of shot ones; and what was assumed."""
    from compute.wideangle.rays import Shooter

    medium = shot.medium
    branches = []
    notes = list(shot.medium.assumptions)
    distance = np.linspace(0, medium.box.x[-1], _RECEIVERS + 1)
    top = np.minimum(np.interp(distance, medium.box.x, medium.surfaces["ground"][0]), -medium.box.z[0])

    def drawn(path: np.ndarray) -> np.ndarray:
        kept = np.append(path[: -1 : -(-len(path) // 150)], path[-1:], axis=0)
        return np.column_stack([kept[:, 2], true_depth(medium, kept[:, 0])])

    for phase in view.phases:
        try:
            arrivals = shot.arrivals(phase, np.column_stack([top, 0 * top, distance]))
        except InputError as error:
            notes.insert(0, str(error))
            continue
        paths = [
            arrival.path for arrival in arrivals[:: _RECEIVERS // _RAYS_DRAWN] if arrival.path is not None
        ]
        if view.rays == "fan":
            fan = [
                ray
                for heading in (0, np.pi)
                for _, ray in Shooter(medium, shot.source, phase).fan(heading, 30)
            ]
            ends = np.array([(ray.path[-1, 2], ray.time) for ray in fan]).reshape(-1, 2)
            branches.append(Branch(phase, ends[:, 0], ends[:, 1], style="shot"))
            paths = [ray.path for ray in fan[:: -(-len(fan) // 40) or 1]]
        branches.append(
            Branch(phase, distance, np.array([arrival.time for arrival in arrivals]), list(map(drawn, paths)))
        )
    return branches, " ".join(notes)
