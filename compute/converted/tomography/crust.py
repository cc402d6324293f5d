"""The thesis's crust: interfaces, and velocities above and below each, on the nodes of a square mesh."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from scipy import ndimage

from compute.converted.tomography.mesh import NodeMesh
from compute.earth import Model
from compute.earth.column import Column
from compute.earth.completion import Completion, brocher_density
from compute.earth.geodesy import wrap_longitude
from compute.earth.model import sites_of, store_of
from compute.errors import InputError

__all__: list[str] = []

# What a node, or the column along a ray, holds. SEDIMENT is a thickness and the next three are depths.
SEDIMENT, GROUND, CONRAD, MOHO = range(4)
# Each is six velocities: the sediments', the top and bottom of either crustal layer, and the mantle's.
VP = 4
VS = 10
QUANTITIES = 16
# A column with dips goes on with how its Conrad and its Moho deepen along x and along y.
CONRAD_SLOPES = 16
MOHO_SLOPES = 18
SOURCES = np.array([*range(QUANTITIES), CONRAD, CONRAD, MOHO, MOHO])  # the nodes' quantity behind each entry
IN_SEDIMENT, BELOW_BASEMENT, ABOVE_CONRAD, BELOW_CONRAD, ABOVE_MOHO, IN_MANTLE = range(6)
CRYSTALLINE_VP, CRYSTALLINE_VS = (slice(wave + BELOW_BASEMENT, wave + IN_MANTLE) for wave in (VP, VS))

_LAYERS = {
    "sediments": (IN_SEDIMENT, IN_SEDIMENT),
    "upper crust": (BELOW_BASEMENT, ABOVE_CONRAD),
    "lower crust": (BELOW_CONRAD, ABOVE_MOHO),
    "mantle": (IN_MANTLE, IN_MANTLE),
}

THINNEST = 1.0  # km, of either crustal layer
_USUAL_SEDIMENT = (3.6, 1.9)  # Vp and Vs where the start has none


@dataclass(frozen=True)
class Crust:
    """Every plate's values over the whole mesh, as (plates × nodes, QUANTITIES), and where each plate holds.

    `territory` is the plate at each node of `mesh.finer()`, or None with a single plate.
    """

    mesh: NodeMesh
    values: np.ndarray
    plates: tuple[str, ...] = ("",)
    territory: np.ndarray | None = None

    @property
    def shape(self) -> tuple[int, int, int]:
        return (len(self.plates), *self.mesh.shape)

    @property
    def positions(self) -> np.ndarray:
        """The (x, y) of every row of `values`."""
        return np.tile(np.stack(np.meshgrid(*self.mesh.axes), axis=-1).reshape(-1, 2), (len(self.plates), 1))

    def with_values(self, values: np.ndarray) -> "Crust":
        return replace(self, values=values)

    def plate_at(self, points: np.ndarray) -> np.ndarray:
        if self.territory is None:
            return np.zeros(points.shape[:-1], int)
        return self.territory.ravel()[self.mesh.finer().nearest(points)].astype(int)

    def sample(self, quantity: int, points: np.ndarray) -> np.ndarray:
        nodes, weights = self.mesh.stencil(points)
        return (
            self.values[nodes + self.mesh.size * self.plate_at(points)[..., None], quantity] * weights
        ).sum(axis=-1)

    def neighbours(self, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The eight nodes around each on its plate (-1 off the mesh), and their squared distances."""
        down, across = np.array([(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j]).T
        _, row, column = (index[:, None] for index in np.unravel_index(nodes, self.shape))
        rows, columns = self.mesh.shape
        inside = (
            (row + down >= 0) & (row + down < rows) & (column + across >= 0) & (column + across < columns)
        )
        return np.where(inside, nodes[:, None] + down * columns + across, -1), down**2 + across**2

    def to_dataset(self) -> xr.Dataset:
        """The variables of a Model."""
        values = np.moveaxis(self.values.reshape(*self.shape, QUANTITIES), -1, 0)
        maps = {"topography": -values[GROUND], "basement": values[GROUND] + values[SEDIMENT]}
        maps |= {"conrad": values[CONRAD], "moho": values[MOHO]}
        maps["model_base"] = np.full(self.shape, 10 * np.ceil(values[MOHO].max() / 10 + 1))
        layers = dict(_LAYERS)
        if not values[SEDIMENT].any():
            del maps["basement"], layers["sediments"]
        dims = ("plate", "y", "x")
        variables: dict[str, tuple] = {name: (dims, depth, {"units": "km"}) for name, depth in maps.items()}
        variables["model_base"][2]["hidden"] = 1
        for name, wave in (("vp", VP), ("vs", VS)):
            for end, places in zip(("top", "bottom"), np.array(list(layers.values())).T, strict=True):
                variables[f"{name}_{end}"] = (("layer", *dims), values[wave + places], {"units": "km/s"})
        x, y = self.mesh.axes
        coords = {"x": ("x", x, {"units": "km"}), "y": ("y", y, {"units": "km"})}
        dataset = xr.Dataset(
            variables, coords | {"layer": list(layers), "boundary": list(maps)}, {"crs": self.mesh.frame.crs}
        )
        if self.territory is None:
            return dataset
        return dataset.assign_coords(plate=list(self.plates)).assign(
            outline=("plate", self._outlines(self.territory))
        )

    def to_model(self, extra: xr.Dataset | None = None, **attrs: object) -> Model:
        dataset = self.to_dataset().assign({} if extra is None else extra.data_vars).assign_attrs(attrs)
        return Model(dataset.isel(plate=0) if self.territory is None else dataset)

    def _outlines(self, territory: np.ndarray) -> np.ndarray:
        """Each plate's territory as WKT in longitude and latitude."""
        import shapely

        fine = self.mesh.finer()

        def to_degrees(cells: np.ndarray) -> np.ndarray:
            lon, lat = fine.locate(*(fine.corner + (cells - 0.5) * fine.spacing).T)
            return np.column_stack([wrap_longitude(lon, self.mesh.centre[0] - 180), lat])

        outlines = []
        for plate in range(len(self.plates)):
            row, edge = np.nonzero(np.diff(territory == plate, prepend=False, append=False))
            strips = shapely.union_all(shapely.box(edge[::2], row[::2], edge[1::2], row[::2] + 1))
            # Neighbours keep the same vertices, so that no sliver opens between them in degrees.
            outline = shapely.transform(shapely.segmentize(strips.simplify(0), 1.001), to_degrees)
            outlines.append(shapely.to_wkt(outline, rounding_precision=5))
        return np.array(outlines, object)


def columns_of(completion: Completion, sediments: bool) -> tuple[np.ndarray, tuple[str, ...]]:
    """Any model's columns as (N, QUANTITIES): each crustal layer is the straight line that fits it best."""
    top = completion.top
    moho = np.maximum(completion.moho, completion.top + 3 * THINNEST)
    basement = np.clip(np.fmax(completion.sites.map("basement"), top), top, moho - 2 * THINNEST)
    conrad = np.clip(completion.conrad, basement + THINNEST, moho - THINNEST)
    part = (np.arange(8) + 0.5) / 8
    to_ends = np.array([[1, 0], [1, 1]]) @ np.linalg.pinv(np.vander(part, 2, increasing=True))
    spans = ((top, basement), (basement, conrad), (conrad, moho))
    rock = completion.at(np.vstack([*(a + part[:, None] * (b - a) for a, b in spans), moho[None] + 2]))
    values = np.empty((QUANTITIES, len(top)))
    values[:VP] = (basement - top) * sediments, top, conrad, moho
    for wave, speed, usual in ((VP, rock.vp, _USUAL_SEDIMENT[0]), (VS, rock.vs, _USUAL_SEDIMENT[1])):
        loose, upper, lower = np.split(speed[:-1], 3)
        ends = [
            np.clip(to_ends @ layer, 0.9 * layer.min(axis=0), 1.1 * layer.max(axis=0))
            for layer in (upper, lower)
        ]
        sediment = np.where(basement > top + 0.01, 1 / np.mean(1 / loose, axis=0), usual)
        values[wave : wave + 6] = np.vstack([sediment, *ends, speed[-1]])
    return values.T, tuple(note for note in rock.assumptions if "Density" not in note)


def as_column(values: np.ndarray) -> Column:
    """One row of QUANTITIES as the probe draws it."""
    depths = {"basement": values[GROUND] + values[SEDIMENT], "conrad": values[CONRAD], "moho": values[MOHO]}
    edges = np.array([values[GROUND], *depths.values(), values[MOHO] + 60])
    depth = np.column_stack([edges[:-1], edges[1:]])
    ends = np.array(list(_LAYERS.values()))
    present = depth[:, 1] > depth[:, 0]
    vp = values[VP + ends[present]]
    vs = values[VS + ends[present]]
    interfaces = {name: float(at) for name, at in depths.items() if at > values[GROUND]}
    return Column(depth[present], vp, vs, brocher_density(vp), interfaces)


def crust_of(
    model: Model, mesh: NodeMesh, ground: np.ndarray, sediments: bool
) -> tuple[Crust, tuple[str, ...]]:
    """A model on the mesh, with what was assumed. `ground` is each node's height where the model has none."""
    lon, lat = (axis.ravel() for axis in mesh.locate(*np.meshgrid(*mesh.axes)))
    completion = Completion(model, lon, lat, ground=ground)
    values, notes = columns_of(completion, sediments)
    known = np.isfinite(values).all(axis=1)
    if not known.any():
        raise InputError(f"{model.title} has no Moho or velocity under these stations: choose another start.")
    if not known.all():
        notes += (f"Where {model.title} has no data, its nearest node is the start.",)
    names = store_of(model).plates
    territory = None
    if len(names) > 1:
        fine = mesh.finer()
        sites = sites_of(model, *fine.locate(*np.meshgrid(*fine.axes)))
        plate = sites.plate[_nearest_where(np.isfinite(sites.map("moho")), fine.shape)]
        present, territory = np.unique(plate.reshape(fine.shape), return_inverse=True)
    if territory is None or len(present) == 1:
        return Crust(mesh, values[_nearest_where(known, mesh.shape)]), notes

    sheets = []
    for index in present:
        own_moho = completion.sites.on_plates("moho")[index]
        own = known & (completion.sites.plate == index)
        sheet = values[_nearest_where(own if own.any() else known, mesh.shape)]
        # Beneath another plate, a plate's Moho goes on as far as the model draws it.
        sheet[:, MOHO] = np.fmax(
            own_moho, np.where(np.isnan(own_moho), sheet[:, MOHO], sheet[:, CONRAD] + THINNEST)
        )
        sheet[:, GROUND] = values[_nearest_where(known, mesh.shape), GROUND]
        sheets.append(sheet)
    plates = tuple(names[index] for index in present)
    return Crust(mesh, np.concatenate(sheets), plates, territory.astype(np.int8)), notes


def _nearest_where(mask: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """For every node, the nearest one within the mask."""
    indices = ndimage.distance_transform_edt(
        ~mask.reshape(shape), return_distances=False, return_indices=True
    )
    return np.ravel_multi_index(tuple(indices), shape).ravel()
