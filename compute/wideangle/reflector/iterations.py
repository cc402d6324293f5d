"""The iterations that fit a surface to wide-angle times, for one mantle gradient at a time."""

from collections import Counter
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from compute.contracts.observations import Observations, rms, variable
from compute.contracts.study import Context
from compute.earth import Model
from compute.earth.frame import Frame, even_axis
from compute.errors import InputError
from compute.inverse import holdout
from compute.inverse.least_squares import robust_deviation
from compute.wideangle.bending import Contact
from compute.wideangle.medium import Medium
from compute.wideangle.phases import Shot
from compute.wideangle.picks import KIND, Gather, describe_unreached, gathers
from compute.wideangle.reflector.delivery import Errors
from compute.wideangle.reflector.settings import ReflectorSettings
from compute.wideangle.reflector.surface_update import FrozenRays, SurfaceGrid
from compute.wideangle.routes import REFLECTS_AT
from compute.wideangle.strata import Strata, completed, sample, surface_of

__all__: list[str] = []

_STIFFNESSES = (0.0, 1.0, 3.0, 10.0, 30.0)
_FEWEST_SHOTS_TO_VALIDATE = 4
_ROOM = 22.0  # km by which a surface may sink
_CLEARANCE = 2.0  # km that it keeps below the ground, or below the Moho
_BELOW_MOHO = 25.0  # km, for a reflector that the start lacks
_MANTLE_KEPT = 80.0  # km below the deepest Moho, in the result
_MARGIN = 10.0  # km of grid around the shots and receivers
_USUAL_ERROR = 0.1  # s
_LEAST_ERROR = 0.01  # s
_FEWEST_FOR_A_TREND = 20  # picks
_TREND_SHARE = 0.3  # of the residuals' variance


@dataclass(frozen=True)
class Traced:
    """Predicted ``times`` of all picks; and for each contact with the surface, its pick, place and slope.

    A pick's depth change is its residual over its ``slope``, in s/km, summed over its contacts.
    ``seconds`` is (contacts, 2): the time that each contact's ray spends in the crust and in the mantle.
    """

    times: np.ndarray
    reasons: Counter[str]
    pick: np.ndarray
    longitude: np.ndarray
    latitude: np.ndarray
    slope: np.ndarray
    seconds: np.ndarray


class Contacts(NamedTuple):
    """For the picks in use: each contact's pick, place, wanted change of depth, and weight.

    ``by_velocity`` is (contacts, 2): the km that it sinks if the crust, or the mantle, is 1 % faster.
    """

    pick: np.ndarray
    longitude: np.ndarray
    latitude: np.ndarray
    cells: np.ndarray
    change: np.ndarray
    weights: np.ndarray
    by_velocity: np.ndarray

    @property
    def crust_change(self) -> float:
        """The % by which the crust should be faster, if that explains much of what the surface has left.

        Depth and velocity change the times differently with offset. The surface has taken up a part of that,
        so this is a lower bound.
        """
        covariance = np.cov(self.by_velocity[:, 0], self.change, aweights=self.weights, ddof=0)
        (of_effect, shared), (_, of_change) = covariance
        is_told = len(self.pick) >= _FEWEST_FOR_A_TREND and shared**2 > _TREND_SHARE * of_effect * of_change
        return float(-shared / of_effect) if is_told else 0.0


@dataclass(frozen=True)
class SurfaceFit:
    gradient: float | None
    depth: np.ndarray
    traced: Traced
    residual: np.ndarray
    first_residual: np.ndarray
    used: np.ndarray
    history: list[dict[str, float | None]]


def known_rms(values: np.ndarray) -> float | None:
    return rms(values[np.isfinite(values)])


def _slope_of(contact: Contact, least_cosine: float) -> float:
    if not contact.cosine:
        return contact.derivative
    return contact.derivative * max(least_cosine / contact.cosine, 1)


def _trace_shot(surface: str, least_cosine: float, task: tuple[Gather, Shot]) -> Traced:
    """The times are those of this shot's picks alone."""
    gather, shot = task
    arrivals = gather.arrivals(shot)
    picks = []
    slopes = []
    points = []
    seconds = []
    for row, arrival in zip(gather.rows, arrivals, strict=True):
        met = [contact for contact in arrival.contacts if contact.surface == surface]
        slope = sum(_slope_of(contact, least_cosine) for contact in met)
        if slope > 0:
            picks += [row] * len(met)
            slopes += [slope] * len(met)
            seconds += [(arrival.in_crust, arrival.in_mantle)] * len(met)
            points += [contact.point for contact in met]
    longitude, latitude, _ = shot.medium.box.locate(np.reshape(points, (-1, 3)))
    return Traced(
        times=np.array([arrival.time for arrival in arrivals]),
        reasons=Counter(arrival.reason for arrival in arrivals),
        pick=np.array(picks, int),
        longitude=longitude,
        latitude=latitude,
        slope=np.array(slopes, float),
        seconds=np.reshape(seconds, (-1, 2)),
    )


def _medium_of(model: Model, grid: dict[str, float], gather: Gather) -> Medium:
    return gather.medium(model, **grid)


def _grid_around(data: Observations, chosen: np.ndarray, spacing: float) -> SurfaceGrid:
    longitude, latitude = (
        np.concatenate([variable(data, name)[chosen], variable(data, f"shot_{name}")[chosen]])
        for name in ("longitude", "latitude")
    )
    frame = Frame.around(longitude, latitude)
    x, y = (
        even_axis(at.min() - _MARGIN, at.max() + _MARGIN, spacing) for at in frame.to_km(longitude, latitude)
    )
    return SurfaceGrid(frame, y, x)


class SurfaceProblem:
    """The picks, the grid and each shot's medium, which every gradient shares."""

    def __init__(
        self, data: Observations, start: Model, settings: ReflectorSettings, context: Context
    ) -> None:
        if data.kind != KIND:
            raise InputError(f"{data.title} holds {data.kind}, not wide-angle picks: choose another set.")
        self.settings = settings
        self.stiffness = settings.stiffness
        self.validation = dict[float, float]()

        phase = variable(data, "phase").astype(str)
        self.surface: str = settings.surface
        if self.surface == "auto":
            self.surface = "reflector" if "PIP" in phase else "moho"
        self.phases = [name for name, surface in REFLECTS_AT.items() if surface == self.surface]
        if settings.refractions and self.surface == "moho":
            self.phases.append("Pn")
        self.observed = variable(data, "travel_time")
        self.errors = np.nan_to_num(variable(data, "error"), nan=_USUAL_ERROR).clip(_LEAST_ERROR)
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
        self.kept_out = holdout.kept_out(self.shot, settings.holdout, settings.seed)

        self.grid = _grid_around(data, self.chosen, settings.spacing)
        # A dozen maps, and the velocities and times of 20 km of crust, in 8 bytes each.
        values_a_node = 12 + 2 * 20 / settings.step
        context.sized(np.prod(self.grid.shape) * values_a_node * 8 / 1e6, "choose a wider spacing")
        self.earth, covered = completed(start, *self.grid.places)
        self.moho, _ = surface_of(self.earth, "moho", self.grid.shape)
        if np.isnan(self.moho).all():
            raise InputError(f"{start.title} has no Moho under these picks: choose a start that has.")
        self.start = self._starting_depth(start)
        self._deepest = self.start.max() + _ROOM
        base = max(self.moho.max() + _MANTLE_KEPT, self._deepest)
        self._strata = sample(start, self.earth, covered, base).carrying(self.surface)
        box = {"spacing": settings.spacing, "step": settings.step, "deepest": self._deepest}
        self.media = context.map(partial(_medium_of, start, box), self.gathers, "Sampling the model")
        self._cells = [self.grid.cells(*medium.box.places) for medium in self.media]

    def _starting_depth(self, start: Model) -> np.ndarray:
        if self.settings.depth is not None:
            return np.full(self.grid.shape, self.settings.depth)
        own, _ = surface_of(self.earth, self.surface, self.grid.shape)
        if not np.isnan(own).all():
            return own
        if self.surface == "conrad":
            raise InputError(f"{start.title} has no Conrad to start from: give a depth.")
        return np.full(self.grid.shape, self.moho.mean() + _BELOW_MOHO)

    @property
    def enters_mantle(self) -> bool:
        return "Pn" in self.phases or (self.surface != "moho" and self.start.mean() > self.moho.mean())

    def contacts(self, fit: SurfaceFit) -> Contacts:
        traced = fit.traced
        kept = fit.used[traced.pick]
        if not kept.any():
            fault = f"No ray reaches the {self.surface}: try another start or depth."
            raise InputError(" ".join([fault, *describe_unreached(traced.reasons)]))
        pick = traced.pick[kept]
        slope = traced.slope[kept]
        longitude = traced.longitude[kept]
        latitude = traced.latitude[kept]
        return Contacts(
            pick=pick,
            longitude=longitude,
            latitude=latitude,
            cells=self.grid.cells(longitude, latitude),
            change=fit.residual[pick] / slope,
            weights=(slope / self.errors[pick]) ** 2,
            by_velocity=traced.seconds[kept] / 100 / slope[:, None],
        )

    def fit(self, gradient: float | None, context: Context) -> SurfaceFit:
        windows = self.settings.windows
        shots = [
            Shot(medium.with_gradient(gradient), gather.ends(medium)[0])
            for gather, medium in zip(self.gathers, self.media, strict=True)
        ]
        at_gradient = "" if gradient is None else f" at {gradient:g} 1/s"
        spans = list(pairwise(np.linspace(0, 1, len(windows) + 2)))
        depth = self.start
        fits: list[SurfaceFit] = []
        history = []
        for iteration, window in enumerate((None, *windows)):
            begun, done = spans[iteration]
            if window:
                depth = self._updated(fits[-1], window, context.within(begun, begun))
            shots = [
                shot.moved(self.surface, self.grid.at(depth, cells))
                for shot, cells in zip(shots, self._cells, strict=True)
            ]
            traced = self._trace(shots, f"Iteration {iteration}{at_gradient}", context.within(begun, done))
            residual = self.observed - traced.times
            reached = np.isfinite(residual) & ~self.kept_out
            used = reached & ~self._outliers(residual, reached) if iteration else reached
            history.append(
                {
                    "Gradient (1/s)": gradient,
                    "Iteration": iteration,
                    "Window (nodes)": window,
                    "RMS (s)": known_rms(residual[reached]),
                    "RMS without outliers (s)": known_rms(residual[used]),
                    "RMS kept out (s)": known_rms(residual[self.kept_out]),
                    "Outliers": int((reached & ~used).sum()),
                    "Without a ray": int((self.chosen & np.isnan(residual)).sum()),
                }
            )
            first_residual = fits[0].residual if fits else residual
            fits.append(SurfaceFit(gradient, depth, traced, residual, first_residual, used, history))
        return fits[-1]

    def strata_of(self, fit: SurfaceFit) -> Strata:
        return self._strata.with_gradient(fit.gradient).with_surface(self.surface, fit.depth)

    def uncertainty(self, fit: SurfaceFit, context: Context) -> Errors | None:
        settings = self.settings
        if settings.resamples < 2:
            return None
        rays = self._frozen(fit)
        stiffness = self.stiffness or 0.0
        seeds = [(settings.seed, number) for number in range(settings.resamples)]
        surfaces = context.map(partial(rays.resampled, stiffness), seeds, "Resampling the shots")
        contacts = self.contacts(fit)
        crust_error = max(settings.crust_error, abs(contacts.crust_change))
        shifts = contacts.by_velocity * (crust_error, settings.mantle_error)
        by_velocities = np.hypot(*(rays.response(shift, stiffness) for shift in shifts.T))
        return Errors(np.std(surfaces, axis=0, ddof=1), by_velocities)

    def _trace(self, shots: list[Shot], stage: str, context: Context) -> Traced:
        work = partial(_trace_shot, self.surface, self.settings.least_cosine)
        found = context.map(work, zip(self.gathers, shots, strict=True), stage)
        times = np.full(len(self.observed), np.nan)
        reasons = Counter[str]()
        for gather, traced in zip(self.gathers, found, strict=True):
            times[gather.rows] = traced.times
            reasons.update(traced.reasons)
        contacts = {
            name: np.concatenate([getattr(traced, name) for traced in found])
            for name in ("pick", "longitude", "latitude", "slope", "seconds")
        }
        return Traced(times, reasons, **contacts)

    def _updated(self, fit: SurfaceFit, window: int, context: Context) -> np.ndarray:
        contacts = self.contacts(fit)
        gridded = self.grid.gridder(contacts.cells, contacts.weights, self._stiffness(fit, context))
        return self._bounded(fit.depth + gridded(contacts.change, window))

    def _bounded(self, depth: np.ndarray) -> np.ndarray:
        below_ground = self.earth.top.reshape(depth.shape) + _CLEARANCE
        if self.surface == "moho":
            return np.clip(depth, below_ground, self._deepest)
        if self.enters_mantle:
            return np.clip(depth, self.moho + _CLEARANCE, self._deepest)
        return np.clip(depth, below_ground, self.moho)

    def _outliers(self, residual: np.ndarray, reached: np.ndarray) -> np.ndarray:
        if not reached.any():
            return reached
        departure = residual - np.median(residual[reached])
        deviation = np.maximum(robust_deviation(departure[reached]), self.errors)
        return np.abs(departure) > self.settings.outlier * deviation

    def _frozen(self, fit: SurfaceFit) -> FrozenRays:
        contacts = self.contacts(fit)
        return FrozenRays(
            grid=self.grid,
            start=self.start,
            windows=self.settings.windows,
            cells=contacts.cells,
            target=self.grid.at(fit.depth, contacts.cells) + contacts.change,
            weights=contacts.weights,
            shot=np.unique_inverse(self.shot[contacts.pick]).inverse_indices,
        )

    def _stiffness(self, fit: SurfaceFit, context: Context) -> float:
        """The setting's, or else the one that best predicts shots that it has not seen. It is chosen once."""
        if self.stiffness is None:
            rays = self._frozen(fit)
            if rays.shots >= _FEWEST_SHOTS_TO_VALIDATE:
                scores = context.map(rays.cross_validated, _STIFFNESSES, "Choosing the stiffness")
                self.validation = dict(zip(_STIFFNESSES, scores, strict=True))
            self.stiffness = min(self.validation, key=self.validation.__getitem__, default=0.0)
        return self.stiffness
