"""A Moho that was moved by hand along a profile."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from compute import costs
from compute.earth.composition import compose
from compute.earth.geodesy import KM_PER_DEGREE, destination, distance_km
from compute.earth.model import Model, sites_of, store_of
from compute.earth.profile import Profile
from compute.errors import InputError

__all__: list[str] = []

Points = tuple[tuple[float, float], ...]

LEAST_SWATH = 5.0  # km
_THINNEST = 1.0  # km of crust
_DEEPEST = 85.0
_NODES_ACROSS = 5  # each half of the swath
_MOST_NEW_NODES = 90  # along each axis
_HANDLES = 9


def handles_on(model: Model, profile: Profile) -> Points:
    """Evenly spaced (distance, depth) on the model's Moho."""
    distance = np.linspace(0, profile.length, _HANDLES)
    distance[[0, -1]] += np.array([1, -1]) * profile.length / 50  # clear of the frame
    depth = model.sample("moho", *profile.locate(distance.round(1)))
    known = np.isfinite(depth)
    if known.sum() < 2:
        raise InputError(
            f"This profile has too little of the Moho of {model.title}: draw one across the model."
        )
    return tuple(zip(distance[known].round(1).tolist(), depth[known].round(1).tolist(), strict=True))


@dataclass(frozen=True, eq=False)
class EditableMoho:
    """A model with more nodes around a profile, and the same values everywhere.

    `nodes` are those within the swath: each is `along` the profile, and takes a `share` of the change there.
    """

    model: Model
    profile: Profile
    swath: float
    nodes: np.ndarray
    along: np.ndarray
    share: np.ndarray

    @classmethod
    def of(cls, model: Model, profile: Profile, swath: float) -> "EditableMoho":
        store = store_of(model)
        if "moho" not in store.maps or not store.grid.dims:
            raise InputError(f"{model.title} has no map of the Moho to edit: choose a model that has one.")
        if swath < LEAST_SWATH:
            raise InputError(f"An edit fades out across the swath: set that to {LEAST_SWATH:g} km or more.")
        if store.volumes and "moho" not in store.boundaries:
            # A cube's rock would stay where it is, so it becomes layers that follow the Moho.
            credit = {
                key: model.dataset.attrs[key]
                for key in ("name", "title", "citation")
                if key in model.dataset.attrs
            }
            model = compose(model, crust=model, mantle=model).with_attrs(**credit)
        megabytes = model.dataset.nbytes / 1e6
        costs.expect(f"Refining {model.title} for the edit", seconds=megabytes / 40, megabytes=5 * megabytes)
        model = _refined(model, profile, swath)
        grid = store_of(model).grid
        along, away = _from_profile(
            profile, *grid.positions(*(a.ravel() for a in np.meshgrid(grid.x, grid.y))), swath
        )
        nodes = np.flatnonzero(away < swath)
        return cls(model, profile, swath, nodes, along[nodes], np.cos(np.pi / 2 * away[nodes] / swath) ** 2)

    def edited(self, points: Points) -> Model:
        """With the Moho through these (distance, depth). Between them, its change is linear.

        It dies away within a swath's width beyond the first and the last. Interfaces above give way.
        """
        distance, change = self._changes(points)
        beyond = np.maximum(distance[0] - self.along, self.along - distance[-1]).clip(0, self.swath)
        fading = self.share * np.cos(np.pi / 2 * beyond / self.swath) ** 2
        store = store_of(self.model)
        dataset = self.model.dataset
        shift = np.zeros(len(store.grid.y) * len(store.grid.x))
        shift[self.nodes] = np.interp(self.along, distance, change) * fading
        by = xr.Variable(store.grid.dims, shift.reshape(len(store.grid.y), -1))

        moho = dataset["moho"].variable + by
        ground = -dataset["topography"].variable.fillna(0) if "topography" in store.maps else 0 * by
        moho = moho.where((by >= 0) | ~(moho < ground + _THINNEST), ground + _THINNEST)
        above = store.boundaries[: store.boundaries.index("moho")] if "moho" in store.boundaries else ()
        changed = {"moho": moho}
        for name in {*above, "basement", "conrad"} & store.maps.keys() - {"topography"}:
            depth = dataset[name].variable
            changed[name] = depth.where((by >= 0) | ~(depth > moho), moho)
        for name, variable in changed.items():
            variable.attrs = dataset[name].attrs
        return Model(dataset.assign(changed).assign_attrs(self._record(points)))

    def _changes(self, points: Points) -> tuple[np.ndarray, np.ndarray]:
        if len(points) < 2:
            raise InputError("An edit of the Moho needs two points or more: press Edit the Moho again.")
        distance, depth = np.array(sorted(points)).T
        if distance[0] < -0.1 or distance[-1] > self.profile.length + 0.1:
            raise InputError(
                f"The edit leaves the profile: keep it within 0 to {self.profile.length:.1f} km."
            )
        if depth.max() > _DEEPEST:
            raise InputError(f"No Moho is {depth.max():g} km deep: keep it above {_DEEPEST:g} km.")
        change = np.nan_to_num(depth - self.model.sample("moho", *self.profile.locate(distance)))
        return distance, np.where(np.abs(change) <= 0.051, 0, change)  # Depths come rounded to 0.1 km.

    def _record(self, points: Points) -> dict[str, str]:
        through = " ".join(f"{distance:g},{depth:g}" for distance, depth in sorted(points))
        sentence = (
            f"The Moho of {self.model.title} was moved by hand along {self.profile}, through {through} "
            f"(distance,depth in km). The change fades out {self.swath:g} km to each side."
        )
        return {
            "title": f"{self.model.title}, Moho edited",
            "citation": f"Edited by hand from {self.model.citation or self.model.title}",
            "assumptions": "\n".join([*self.model.assumptions, sentence]),
        }


def _from_profile(
    profile: Profile, longitude: np.ndarray, latitude: np.ndarray, swath: float
) -> tuple[np.ndarray, np.ndarray]:
    """Km along the profile and from it, round its ends too; infinite for what is far away."""
    along = np.zeros(len(longitude))
    away = np.full(len(longitude), np.inf)
    _, track = profile.sample(50)
    margin = (swath + profile.length / 50) / KM_PER_DEGREE
    near = np.flatnonzero((latitude > track.min() - margin) & (latitude < track.max() + margin))
    beside, offset = profile.project(longitude[near], latitude[near])
    to_ends = np.array(
        [distance_km(longitude[near], latitude[near], *profile.points[end]) for end in (0, -1)]
    )
    along[near] = np.where(np.isnan(beside), profile.length * to_ends.argmin(axis=0), beside)
    away[near] = np.where(np.isnan(beside), to_ends.min(axis=0), np.abs(offset))
    return along, away


def _finer_axis(axis: np.ndarray, wanted: np.ndarray, step: float) -> np.ndarray:
    """With the cells that `wanted` spans cut into equal parts of about `step`."""
    step = max(step, np.ptp(wanted) / _MOST_NEW_NODES)
    is_touched = (axis[1:] > wanted.min()) & (axis[:-1] < wanted.max())
    parts = np.where(is_touched, np.ceil(np.diff(axis) / step - 1e-6), 1).astype(int)
    places = np.concatenate([index + np.arange(count) / count for index, count in enumerate(parts)])
    finer = np.interp(places, np.arange(len(axis)), axis)
    is_kept = (places % 1 == 0) | ((finer > wanted.min() - step) & (finer < wanted.max() + step))
    return np.append(finer[is_kept], axis[-1])


def _refined(model: Model, profile: Profile, swath: float) -> Model:
    store = store_of(model)
    grid = store.grid
    longitude, latitude = (values[:, None] for values in profile.sample(60))
    x, y = grid.own_coordinates(*destination(longitude, latitude, np.arange(0, 360, 30), swath))
    # The length of the swath along each axis, in that axis's unit
    steps = (np.median(np.ptp(values, axis=1)) / 2 / _NODES_ACROSS for values in (x, y))
    axes = [
        _finer_axis(axis, wanted, step)
        for axis, wanted, step in zip((grid.x, grid.y), (x, y), steps, strict=True)
    ]
    coords = {
        dim: (dim, axis, model.dataset[dim].attrs) for dim, axis in zip(grid.dims, axes[::-1], strict=True)
    }
    sites = sites_of(model, *grid.positions(*np.meshgrid(*axes)))

    variables = {}
    for level, shelf in ((None, store.maps), ("layer", store.layers), ("depth", store.cubes)):
        for name, stored in shelf.items():
            values = sites.resampled(name, stored).astype(stored.dtype if stored.dtype.kind == "f" else float)
            old = model.dataset[name]
            whole = xr.Variable(
                ("plate", level or "level", *grid.dims),
                values.reshape(*values.shape[:2], len(axes[1]), -1),
                old.attrs,
            )
            variables[name] = whole.squeeze([dim for dim in whole.dims[:2] if dim not in old.dims])
    others = {
        name: model.dataset[name].variable
        for name in ("plate", "layer", "boundary", "depth", "outline")
        if name in model.dataset.variables
    }
    attrs = {
        key: model.dataset.attrs[key]
        for key in ("name", "title", "citation", "synthetic", "assumptions", "crs")
        if key in model.dataset.attrs
    }
    return Model(xr.Dataset(variables, coords | others, attrs))
