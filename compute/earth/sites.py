"""What a model stores, beneath a set of places."""

from functools import cached_property

import numpy as np

from compute import costs
from compute.earth.geodesy import wrap_longitude
from compute.earth.grid import bracket
from compute.earth.store import Store

__all__: list[str] = []

# A step of this many km leads to one side of a discontinuity.
HAIR = 1e-6


class Sites:
    """N places in a model. Maps come back as (N,), and volumes as (K, N) for depths of (K, N) or (K, 1).

    Each place belongs to one plate: the one with the shallowest Moho there, unless ``plate`` says which.
    """

    def __init__(
        self, store: Store, longitude: np.ndarray, latitude: np.ndarray, plate: np.ndarray | None = None
    ) -> None:
        costs.checkpoint()  # Nearly all work on a model comes by here.
        self.store = store
        self.longitude = longitude
        self.latitude = latitude
        self._stencil = store.grid.stencil(longitude, latitude)
        self._chosen_plate = plate
        self._maps: dict[str, np.ndarray] = {}
        self._layers: dict[str, np.ndarray] = {}

    @property
    def inside(self) -> np.ndarray:
        return self._stencil.inside

    def moved(self, longitude: np.ndarray, latitude: np.ndarray) -> "Sites":
        """Other places, each on the same plate as its counterpart here."""
        return Sites(self.store, longitude, latitude, self.plate)

    @cached_property
    def plate(self) -> np.ndarray:
        """The index of each place's plate."""
        if self._chosen_plate is not None:
            return self._chosen_plate
        plated = [name for name in ("moho", *self.store.maps) if name in self.store.plated]
        if not plated:
            return np.zeros(len(self.longitude), dtype=np.intp)
        return np.argmin(np.nan_to_num(self.on_plates(plated[0]), nan=np.inf), axis=0)

    def on_plates(self, name: str) -> np.ndarray:
        """A map on every plate, as (plates, N), each up to its own edge."""
        return self._on_plates(name, self.store.maps[name])[:, 0]

    def resampled(self, name: str, values: np.ndarray) -> np.ndarray:
        """A stored variable as (plates, levels, N), and on each plate beyond its outline too."""
        if name in self.store.flags:
            return self._stencil.nearest(values)
        if name in self.store.layers or (name in self.store.plated and any(self.store.outlines)):
            return self._stencil.blend_present(values)
        return self._on_plates(name, values) if name in self.store.maps else self._stencil.blend(values)

    def _on_plates(self, name: str, values: np.ndarray) -> np.ndarray:
        if name in self.store.flags:
            return self._stencil.nearest(values)
        if name not in self.store.plated:
            blend = self._stencil.blend_present if name in self.store.layers else self._stencil.blend
            return blend(values)
        sheets = []
        for sheet, outlined in zip(values, self._outlined, strict=True):
            if outlined is None:  # The edge is halfway to the first node without a value.
                sheets.append(self._stencil.blend_present(sheet, least=0 if len(sheet) > 1 else 0.499))
            else:
                sheets.append(np.where(outlined, self._stencil.blend_present(sheet), np.nan))
        return np.array(sheets)

    @cached_property
    def _outlined(self) -> list[np.ndarray | None]:
        import shapely

        return [
            None
            if outline is None
            else shapely.intersects_xy(
                outline, wrap_longitude(self.longitude, outline.bounds[0]), self.latitude
            )
            for outline in self.store.outlines
        ]

    def _on_own_plate(self, name: str, values: np.ndarray) -> np.ndarray:
        sheets = self._on_plates(name, values)
        return sheets[0] if len(sheets) == 1 else np.take_along_axis(sheets, self.plate[None, None], 0)[0]

    def map(self, name: str) -> np.ndarray:
        """A stored map; NaN if the model has none of that name."""
        if name not in self.store.maps:
            return np.full(len(self.longitude), np.nan)
        if name not in self._maps:
            self._maps[name] = self._on_own_plate(name, self.store.maps[name])[0]
        return self._maps[name]

    def _in_layers(self, name: str) -> np.ndarray:
        if name not in self._layers:
            self._layers[name] = self._on_own_plate(name, self.store.layers[name])
        return self._layers[name]

    def depth_of(self, surface: str) -> np.ndarray:
        return -self.map(surface) if surface == "topography" else self.map(surface)

    @cached_property
    def boundaries(self) -> np.ndarray:
        """The depths that bound the layers, as (layers + 1, N). A surface never rises above the last."""
        depths = np.array([self.depth_of(name) for name in self.store.boundaries]).reshape(
            -1, len(self.inside)
        )
        return np.where(np.isnan(depths), np.nan, np.fmax.accumulate(depths, axis=0))

    def knots(self, top: np.ndarray, bottom: np.ndarray, *extra: np.ndarray) -> np.ndarray:
        """Sorted depths from ``top`` to ``bottom``, as (K, N), between which every volume is linear."""
        count = len(self.longitude)
        shallowest = np.fmin.reduce(top, initial=np.inf)
        deepest = np.fmax.reduce(bottom, initial=-np.inf)
        nodes = np.unique(self.store.depth[(self.store.depth > shallowest) & (self.store.depth < deepest)])
        parts = [top[None], bottom[None], self.boundaries, nodes[:, None], *extra]
        depths = np.concatenate([np.broadcast_to(part, (len(part), count)) for part in parts])
        return np.sort(np.clip(np.where(np.isnan(depths), top, depths), top, bottom), axis=0)

    def volume(self, name: str, depth: np.ndarray) -> np.ndarray:
        """A stored volume: from the layers, and elsewhere from the cube. An interface belongs below."""
        if name in self.store.cubes:
            values = self._from_cube(self.store.cubes[name], depth)
        else:
            values = np.full((len(depth), len(self.longitude)), np.nan)
        if f"{name}_top" not in self.store.layers:
            return values
        upper, lower = self._in_layers(f"{name}_top"), self._in_layers(f"{name}_bottom")
        from_cube = np.isfinite(values)
        for top, bottom, first, last in zip(self.boundaries, self.boundaries[1:], upper, lower, strict=False):
            present = (bottom > top) & np.isfinite(first)
            within = (depth >= top) & ((depth < bottom) | ((depth == bottom) & ~from_cube)) & present
            if within.any():
                gradient = (last - first) / np.where(present, bottom - top, 1)
                values = np.where(within, first + gradient * (depth - top), values)
        return values

    def _from_cube(self, cube: np.ndarray, depth: np.ndarray) -> np.ndarray:
        above, below, weight = bracket(self.store.depth, depth, snap=1e-12)
        plates, levels, nodes = cube.shape
        flat = cube.reshape(-1)
        corners = self._stencil.nodes + (self.plate * (levels * nodes) if plates > 1 else 0)

        def level(index: np.ndarray) -> np.ndarray:
            start = index * nodes
            return sum(  # type: ignore[return-value]
                flat.take(start + corner) * share
                for corner, share in zip(corners, self._stencil.weights, strict=True)
            )

        if depth.shape[1] == 1:  # Sections and maps share their depths: read each level once.
            used, rows = np.unique(np.concatenate([above[:, 0], below[:, 0]]), return_inverse=True)
            slab = level(used[:, None])
            upper = slab[rows[: len(depth)]]
            lower = slab[rows[len(depth) :]]
        else:
            upper = level(above)
            lower = level(below)
        lower -= upper
        lower *= weight
        upper += lower
        return upper
