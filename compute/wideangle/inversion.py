"""The iterations that fit a surface to wide-angle times, for one mantle gradient at a time."""

from collections import Counter
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from compute.contracts import Observations
from compute.contracts.observations import rms, variable
from compute.contracts.study import Context, Settings, setting, source
from compute.earth import Model
from compute.earth.completion import Completion
from compute.errors import InputError
from compute.traveltime.box import Frame, even_axis
from compute.wideangle.hole import FrozenRays, SurfaceGrid
from compute.wideangle.medium import Medium, surface_of
from compute.wideangle.phases import REFLECTS_AT, Shot
from compute.wideangle.picks import KIND, Gather, describe_unreached, gathers

__all__: list[str] = []

_STIFFNESSES = (0.0, 1.0, 3.0, 10.0, 30.0)
_ROOM = 22.0  # km by which a surface may sink


class ReflectorSettings(Settings):
    data: str = source(KIND.name, help="Wide-angle picks")
    start: str = source("model", "iasp91", help="The velocities, and the surface to start from")
    surface: Literal["auto", "moho", "reflector", "conrad"] = setting(
        "auto", help="What to invert for; auto is the reflector if there are PIP picks, else the Moho"
    )
    depth: float | None = setting(
        None,
        unit="km",
        gt=0,
        le=200,
        help="Of a flat start; by default the model's surface, or 25 km below the Moho",
    )
    gradients: tuple[Annotated[float, Field(ge=0, le=0.05)], ...] = setting(
        (0.002, 0.005, 0.01),
        unit="1/s",
        max_length=8,
        help="Mantle gradients to scan, if the rays enter the mantle; none keeps the model's",
    )
    windows: tuple[Annotated[int, Field(ge=1, le=201)], ...] = setting(
        (31, 21, 11), unit="nodes", min_length=1, max_length=12, help="The moving average of each iteration"
    )
    refractions: bool = setting(False, help="Use Pn as well as PmP for the Moho (eq. E.46)")
    holdout: float = setting(0.0, ge=0, le=0.5, help="Share of the shots kept out, to test the result on")
    spacing: float = setting(4.0, unit="km", ge=1, le=20, rare=True, help="Between nodes")
    step: float = setting(
        2.0, unit="km", ge=0.5, le=4, rare=True, help="Between the levels of the eikonal grid"
    )
    least_cosine: float = setting(
        0.1, gt=0, le=1, rare=True, help="The floor on the cosine of incidence in eq. E.44"
    )
    stiffness: float | None = setting(
        None,
        unit="1/km²",
        ge=0,
        rare=True,
        help="How the gridding resists the picks; 0 is Hole's, and by default it is cross-validated",
    )
    outlier: float = setting(
        3.5,
        ge=1,
        rare=True,
        help="After the first iteration, leave out picks this many robust deviations off",
    )
    reach: float = setting(
        20.0, unit="km", gt=0, rare=True, help="The result is masked farther than this from any ray's contact"
    )
    resamples: int = setting(30, ge=0, le=500, rare=True, help="Of the shots, for the uncertainty")
    seed: int = setting(0, ge=0, rare=True, help="For the resampling and the shots kept out")


@dataclass(frozen=True)
class Traced:
    """Predicted ``times`` of all picks; and for each contact with the surface, its pick, place and slope.

    A pick's depth change is its residual over its ``slope``, in s/km, summed over its contacts.
    """

    times: np.ndarray
    reasons: Counter[str]
    pick: np.ndarray
    longitude: np.ndarray
    latitude: np.ndarray
    slope: np.ndarray


@dataclass(frozen=True)
class Fit:
    gradient: float | None
    depth: np.ndarray
    traced: Traced
    residual: np.ndarray
    first_residual: np.ndarray
    used: np.ndarray
    history: list[dict[str, float | None]]


def _trace_shot(
    surface: str, floor: float, task: tuple[Gather, Shot]
) -> tuple[list[float], list[str], np.ndarray]:
    gather, shot = task
    arrivals = gather.arrivals(shot)
    contacts = []
    for row, arrival in zip(gather.rows, arrivals, strict=True):
        met = [contact for contact in arrival.contacts if contact.surface == surface]
        slope = sum(c.derivative * (max(floor / c.cosine, 1) if c.cosine else 1) for c in met)
        contacts += [(row, slope, *contact.point) for contact in met if slope > 0]
    table = np.array(contacts).reshape(-1, 5)
    places = shot.medium.box.locate(table[:, 2:])[:2]
    return (
        [arrival.time for arrival in arrivals],
        [arrival.reason for arrival in arrivals],
        np.column_stack([table[:, :2], *places]),
    )


def known_rms(values: np.ndarray) -> float | None:
    return rms(values[np.isfinite(values)])


class Inversion:
    """The picks, the grid and each shot's medium, which every gradient shares."""

    def __init__(
        self, data: Observations, start: Model, settings: ReflectorSettings, context: Context
    ) -> None:
        if data.kind != KIND.name:
            raise InputError(f"{data.title} holds {data.kind}, not wide-angle picks: choose another set.")
        self.settings = settings
        self.context = context
        self.stiffness = settings.stiffness
        self.validation = dict[float, float]()
        phase = variable(data, "phase").astype(str)
        self.surface = (
            settings.surface if settings.surface != "auto" else "reflector" if "PIP" in phase else "moho"
        )
        self.phases = [name for name, surface in REFLECTS_AT.items() if surface == self.surface]
        self.phases += ["Pn"] if settings.refractions and self.surface == "moho" else []
        self.observed = variable(data, "travel_time")
        self.errors = np.nan_to_num(variable(data, "error"), nan=0.1).clip(0.01)
        self.chosen = np.isin(phase, self.phases) & np.isfinite(self.observed)
        self.gathers = list(gathers(data, self.chosen))
        if not self.gathers:
            raise InputError(
                f"{data.title} has no {' or '.join(self.phases)} picks for the {self.surface}: it "
                f"holds {', '.join(np.unique(phase)[:12])}."
            )
        self.shot = np.full(len(phase), -1)
        for number, gather in enumerate(self.gathers):
            self.shot[gather.rows] = number
        kept_out = np.random.default_rng(settings.seed).permutation(len(self.gathers))[
            : round(settings.holdout * len(self.gathers))
        ]
        self.kept_out = np.isin(self.shot, kept_out)

        ends = [
            np.concatenate([variable(data, name)[self.chosen], variable(data, f"shot_{name}")[self.chosen]])
            for name in ("longitude", "latitude")
        ]
        frame = Frame.around(*ends)
        x, y = frame.to_km(*ends)
        self.grid = SurfaceGrid(
            frame, *(even_axis(axis.min() - 10, axis.max() + 10, settings.spacing) for axis in (y, x))
        )
        self.earth = Completion(start, *self.grid.places, outside=True)
        self.moho = surface_of(self.earth, "moho", self.grid.shape)[0]
        if np.isnan(self.moho).all():
            raise InputError(f"{start.title} has no Moho under these picks: choose a start that has.")
        self.start = self._starting_depth(start)
        grid = {"spacing": settings.spacing, "step": settings.step, "deepest": self.start.max() + _ROOM}
        self.media = context.map(
            partial(_medium_of, start, grid), self.gathers, "Sampling the model", (0, 0.08)
        )
        self._cells = [self.grid.cells(*medium.box.places) for medium in self.media]

    def _starting_depth(self, start: Model) -> np.ndarray:
        own = surface_of(self.earth, self.surface, self.grid.shape)[0]
        if self.settings.depth is not None:
            return np.full(self.grid.shape, self.settings.depth)
        if np.isnan(own).all() and self.surface == "conrad":
            raise InputError(f"{start.title} has no Conrad to start from: give a depth.")
        return np.full(self.grid.shape, self.moho.mean() + 25) if np.isnan(own).all() else own

    @property
    def enters_mantle(self) -> bool:
        return "Pn" in self.phases or (self.surface != "moho" and self.start.mean() > self.moho.mean())

    def _trace(self, shots: list[Shot], stage: str, span: tuple[float, float]) -> Traced:
        work = partial(_trace_shot, self.surface, self.settings.least_cosine)
        found = self.context.map(work, zip(self.gathers, shots, strict=True), stage, span)
        times = np.full(len(self.observed), np.nan)
        reasons = Counter[str]()
        for gather, (predicted, why, _) in zip(self.gathers, found, strict=True):
            times[gather.rows] = predicted
            reasons.update(why)
        pick, slope, longitude, latitude = np.concatenate([contacts for *_, contacts in found]).T
        return Traced(times, reasons, pick.astype(int), longitude, latitude, slope)

    def contacts(self, fit: Fit) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """For the picks in use: each contact's pick, cell, wanted change of depth, and weight."""
        traced = fit.traced
        kept = fit.used[fit.traced.pick]
        pick = traced.pick[kept]
        slope = traced.slope[kept]
        if not len(pick):
            raise InputError(
                " ".join(
                    [
                        f"No ray reaches the {self.surface}: try another start or depth.",
                        *describe_unreached(traced.reasons),
                    ]
                )
            )
        cells = self.grid.cells(traced.longitude[kept], traced.latitude[kept])
        return pick, cells, fit.residual[pick] / slope, (slope / self.errors[pick]) ** 2

    def _bounded(self, depth: np.ndarray) -> np.ndarray:
        ground = self.earth.top.reshape(depth.shape) + 2
        if self.surface == "moho":
            return np.clip(depth, ground, self.start.max() + _ROOM)
        return np.clip(
            depth, *((self.moho + 2, self.start.max() + _ROOM) if self.enters_mantle else (ground, self.moho))
        )

    def fit(self, gradient: float | None, span: tuple[float, float]) -> Fit:
        settings = self.settings
        depth = self.start
        shots = [
            Shot(medium.with_gradient(gradient), gather.ends(medium)[0])
            for gather, medium in zip(self.gathers, self.media, strict=True)
        ]
        stages = np.linspace(*span, len(settings.windows) + 2)
        fit = None
        for iteration, window in enumerate((None, *settings.windows)):
            if fit and window:
                _, cells, change, weights = self.contacts(fit)
                grid = self.grid.gridder(cells, weights, self._stiffness(fit, stages[iteration]))
                depth = self._bounded(depth + grid(change, window))
            shots = [
                shot.moved(self.surface, self.grid.at(depth, cells))
                for shot, cells in zip(shots, self._cells, strict=True)
            ]
            stage = f"Iteration {iteration}" + ("" if gradient is None else f" at {gradient:g} 1/s")
            traced = self._trace(shots, stage, (stages[iteration], stages[iteration + 1]))
            residual = self.observed - traced.times
            reached = np.isfinite(residual) & ~self.kept_out
            used = reached & ~(
                self._outliers(residual, reached) if iteration else np.zeros(len(reached), bool)
            )
            row = {
                "Gradient (1/s)": gradient,
                "Iteration": iteration,
                "Window (nodes)": window,
                "RMS (s)": known_rms(residual[reached]),
                "RMS without outliers (s)": known_rms(residual[used]),
                "RMS kept out (s)": known_rms(residual[self.kept_out]),
                "Outliers": int((reached & ~used).sum()),
                "Without a ray": int((self.chosen & np.isnan(residual)).sum()),
            }
            fit = Fit(
                gradient,
                depth,
                traced,
                residual,
                fit.first_residual if fit else residual,
                used,
                [*(fit.history if fit else []), row],
            )
        assert fit
        return fit

    def _outliers(self, residual: np.ndarray, reached: np.ndarray) -> np.ndarray:
        centre = np.median(residual[reached]) if reached.any() else 0
        deviation = 1.4826 * np.median(np.abs(residual[reached] - centre)) if reached.any() else 0
        return np.abs(residual - centre) > self.settings.outlier * np.maximum(deviation, self.errors)

    def _frozen(self, fit: Fit) -> FrozenRays:
        pick, cells, change, weights = self.contacts(fit)
        target = self.grid.at(fit.depth, cells) + change
        shot = np.unique(self.shot[pick], return_inverse=True)[1]
        return FrozenRays(self.grid, self.start, self.settings.windows, cells, target, weights, shot)

    def _stiffness(self, fit: Fit, at: float) -> float:
        """The setting's, or else the one that best predicts shots that it has not seen. It is chosen once."""
        if self.stiffness is None:
            rays = self._frozen(fit)
            if rays.shots >= 4:
                scores = self.context.map(
                    rays.cross_validated, _STIFFNESSES, "Choosing the stiffness", (at, at)
                )
                self.validation = dict(zip(_STIFFNESSES, scores, strict=True))
            self.stiffness = min(self.validation, key=self.validation.__getitem__, default=0.0)
        return self.stiffness

    def uncertainty(self, fit: Fit, span: tuple[float, float]) -> np.ndarray | None:
        rays = self._frozen(fit)
        if self.settings.resamples < 2 or rays.shots < 3:
            return None
        seeds = [(self.settings.seed, number) for number in range(self.settings.resamples)]
        work = partial(rays.resampled, self.stiffness or 0.0)
        return np.std(self.context.map(work, seeds, "Resampling the shots", span), axis=0, ddof=1)


def _medium_of(model: Model, grid: dict[str, float], gather: Gather) -> Medium:
    return gather.medium(model, **grid)
