"""One model from the parts of others."""

from itertools import pairwise

import numpy as np
import xarray as xr

from compute import costs
from compute.earth.comparison import common_grid, common_region, credit
from compute.earth.completion import Completion
from compute.earth.model import Model, default_reference, require_field, store_of
from compute.earth.sites import HAIR
from compute.errors import InputError
from compute.naming import takes_names

__all__ = ["compose"]

_MOST_NODES = 60_000
_SUBLAYERS = 5  # for a cube's velocities, above and again below the Conrad
_MANTLE_LEVELS = np.concatenate([np.arange(0.0, 100, 5), np.arange(100.0, 401, 20)])
_ELASTIC = ("vp", "vs", "density")


@takes_names
def compose(
    moho: Model,
    *,
    conrad: Model | float | None = None,
    crust: Model | None = None,
    mantle: Model | None = None,
) -> Model:
    """One model from the parts of several.

    Parameters
    ----------
    moho
        The model whose Moho is taken.
    conrad
        A model, or km above the Moho. By default it keeps its share of the crust. Where interfaces would
        cross, the Conrad gives way.
    crust
        The velocities above the Moho; by default iasp91's. A crust with a Moho of its own is stretched to the
        new interfaces, and any other stays at its depths.
    mantle
        Those below; by default iasp91's.

    Returns
    -------
    Model
        With a complete column wherever all parts have data.

    Examples
    --------
    >>> model = mohoscope.compose("epcrust", mantle="ak135")
    >>> float(model.sample("vp", 9.5, 46.5, "below moho").round(1))
    8.0
    """
    require_field(moho, "moho")
    if isinstance(conrad, Model):
        require_field(conrad, "conrad")
    elif conrad is not None and not 0 <= conrad < 100:
        raise InputError(f"A Conrad {conrad:g} km above the Moho is not in the crust: give 0 to 100 km.")
    crust = crust or default_reference()
    mantle = mantle or default_reference()
    for part in (crust, mantle):
        if not {"vp", "vs", "vpvs", "dvp", "dvs"} & part.fields.keys():
            raise InputError(f"{part.title} has no velocities: take them from another model.")
    parts = [moho, crust, mantle, *([conrad] if isinstance(conrad, Model) else [])]
    frame, longitude, latitude, depths = _moho_nodes(moho, parts)

    costs.expect("Composing a model", seconds=depths.size / 40_000, megabytes=depths.size / 150)
    lender = next(
        (part for part in (crust, moho) if "topography" in part.fields and store_of(part).grid.dims), None
    )
    source = Completion(crust, longitude, latitude)
    top = -np.nan_to_num(lender.sample("topography", longitude, latitude)) if lender else source.top
    wanted = conrad.sample("conrad", longitude, latitude) if isinstance(conrad, Model) else None
    crusts = [
        _crust(source, top, depth, depth - conrad if isinstance(conrad, int | float) else wanted)
        for depth in depths
    ]
    covered = np.isfinite([each["moho"] for each, _ in crusts]).any(axis=0)
    if not covered.any():
        raise InputError("No place is covered by all of these parts: choose models that overlap.")

    dims = store_of(moho).grid.dims if "plate" in frame.dims else ("latitude", "longitude")
    shape = tuple(frame.sizes[dim] for dim in dims)
    for name, first in crusts[0][0].items():
        values = np.array([each[name] for each, _ in crusts]).reshape(len(crusts), *first.shape[:-1], *shape)
        array = xr.DataArray(values, dims=("plate", *["layer"][: first.ndim - 1], *dims))
        frame[name] = (array if "plate" in frame.dims else array[0]).assign_attrs(
            {"hidden": 1} if "boundary" in name else {}
        )
    frame["topography"] = (dims, np.where(covered, -top, np.nan).reshape(shape))
    boundaries = ["topography", *(name for name, values in crusts[0][0].items() if values.ndim == 1)]
    levels, cubes, mantle_notes = _mantle(mantle, longitude, latitude, top, np.nanmin(depths))
    frame = frame.assign_coords(
        boundary=boundaries, layer=[f"above {name}" for name in boundaries[1:]], depth=levels
    )
    frame = frame.assign(
        {
            name: (("depth", *dims), np.where(covered, cube, np.nan).reshape(-1, *shape))
            for name, cube in cubes.items()
        }
    )

    placing = "stretched to the new interfaces" if "moho" in crust.fields else "at their own depths"
    origins = [
        f"Moho: {_named(moho)}.",
        f"Conrad: {_conrad_origin(conrad, crust)}.",
        f"Crustal velocities: {_named(crust)}, {placing}.",
        f"Mantle: {_named(mantle)}.",
        f"Topography: {_named(lender) if lender else 'none'}.",
    ]
    notes = dict.fromkeys([*origins, *(note for _, notes in crusts for note in notes), *mantle_notes])
    attrs = {
        "name": "composed",
        "title": "Composed model",
        "format": "composition",
        "assumptions": "\n".join(notes),
    }
    synthetic = int(any(part.synthetic for part in parts))
    return Model(frame.assign_attrs(attrs, citation=f"Composed from {credit(parts)}", synthetic=synthetic))


def _named(model: Model) -> str:
    return f"{model.title} (SHA-256 {model.digest[:12]})"


def _conrad_origin(conrad: Model | float | None, crust: Model) -> str:
    if isinstance(conrad, Model):
        return _named(conrad)
    if conrad is not None:
        return f"{conrad:g} km above the Moho"
    return f"its share of the crust in {(crust if 'conrad' in crust.fields else default_reference()).title}"


def _moho_nodes(moho: Model, parts: list[Model]) -> tuple[xr.Dataset, np.ndarray, np.ndarray, np.ndarray]:
    """An empty dataset, its nodes, and the Moho at them as (plates, nodes). Plates keep their own grid."""
    store = store_of(moho)
    if "moho" in store.plated:
        common_region(parts)
        names = [name for name in (*store.grid.dims, "plate", "outline") if name in moho.dataset.variables]
        frame = xr.Dataset(
            coords={name: moho.dataset[name].variable for name in names},
            attrs={"crs": store.grid.crs} if store.grid.crs else {},
        )
        longitude, latitude = store.grid.positions(*np.meshgrid(store.grid.x, store.grid.y))
        return frame, longitude.ravel(), latitude.ravel(), store.maps["moho"][:, 0].astype(float)
    axes = common_grid(parts, _MOST_NODES)
    longitude, latitude = (nodes.ravel() for nodes in np.meshgrid(*axes))
    frame = xr.Dataset(coords={"longitude": axes[0], "latitude": axes[1]})
    return frame, longitude, latitude, moho.sample("moho", longitude, latitude)[None]


def _crust(
    source: Completion, top: np.ndarray, moho: np.ndarray, conrad: np.ndarray | None
) -> tuple[dict[str, np.ndarray], list[str]]:
    """The surfaces below the ground, from the top, and each layer's values; and what was assumed."""
    store = source.sites.store
    notes = []
    moho = np.where(source.covered, np.maximum(moho, top + 0.5), np.nan)
    basement = np.clip(np.fmax(source.sites.map("basement"), source.top), source.top, source.conrad)
    floor = np.minimum(top + basement - source.top, moho)  # Sediments keep their thickness.
    if conrad is None:
        conrad = floor + (moho - floor) * (source.conrad - basement) / np.maximum(
            source.moho - basement, HAIR
        )
    if crossing := int(((conrad < floor - 1e-3) | (conrad > moho + 1e-3)).sum()):
        notes.append(f"At {crossing:,} nodes the Conrad was moved back between the basement and the Moho.")
    conrad = np.clip(conrad, floor, moho)
    moho = np.where(np.isnan(conrad), np.nan, moho)

    old = [source.top, basement, source.conrad, source.moho]
    new = [top, floor, conrad, moho]
    if "moho" not in store.maps:
        old = new
    surfaces: dict[str, np.ndarray] = {}
    uppers = []
    lowers = []
    for zone, base in enumerate(("basement", "conrad", "moho")):
        if base == "basement" and base not in store.maps:
            continue
        for number, (upper, lower) in enumerate(
            pairwise(shares := _shares(source, base, old[zone], old[zone + 1])), 2
        ):
            name = base if number == len(shares) else f"boundary_{len(surfaces) + 1}"
            surfaces[name] = np.where(np.isnan(moho), np.nan, new[zone] + lower * (new[zone + 1] - new[zone]))
            uppers.append(old[zone] + upper * (old[zone + 1] - old[zone]) + 2 * HAIR)
            lowers.append(old[zone] + lower * (old[zone + 1] - old[zone]) - 2 * HAIR)
    elastic = source.at(np.array(uppers + lowers))
    for name, values in zip(_ELASTIC, elastic[:3], strict=True):
        known = np.where(np.isnan(moho), np.nan, values).astype(np.float32)
        surfaces[f"{name}_top"], surfaces[f"{name}_bottom"] = np.split(known, 2)
    return surfaces, [
        *notes,
        *(
            f"In the crust: {note}"
            for note in elastic.assumptions
            if "receiver" not in note and "no mantle" not in note
        ),
    ]


def _shares(source: Completion, base: str, top: np.ndarray, bottom: np.ndarray) -> list[np.ndarray]:
    """Where a zone is divided, from 0 at its top to 1: at the source's own layers, or evenly for a cube."""
    store = source.sites.store
    if base not in store.boundaries:
        count = _SUBLAYERS if store.grid.dims and store.volumes else 1
        return [np.full(len(top), share) for share in np.linspace(0, 1, count + 1)]
    last = store.boundaries.index(base)
    first = max(
        [
            0,
            *(
                i
                for i, name in enumerate(store.boundaries[:last])
                if name in ("topography", "basement", "conrad")
            ),
        ]
    )
    inner = (source.sites.boundaries[first + 1 : last] - top) / np.maximum(bottom - top, HAIR)
    return [np.zeros(len(top)), *np.nan_to_num(inner).clip(0, 1), np.ones(len(top))]


def _mantle(
    mantle: Model, longitude: np.ndarray, latitude: np.ndarray, top: np.ndarray, shallowest: float
) -> tuple[np.ndarray, dict[str, np.ndarray], list[str]]:
    """A cube of mantle, continued up past its own Moho so that it meets the new one."""
    store = store_of(mantle)
    own = store.depth[(store.depth > 60) & (store.depth <= (1000 if store.grid.dims else 400))]
    levels = np.union1d(_MANTLE_LEVELS, own[:: -(-len(own) // 40) or 1])
    levels = levels[levels > shallowest - 5]
    source = Completion(mantle, longitude, latitude, outside=True)
    elastic = source.at(np.maximum(levels[:, None], source.moho + 2 * HAIR))
    buried = levels[:, None] >= top
    cubes = {
        name: np.where(buried, values, np.nan).astype(np.float32)
        for name, values in zip(_ELASTIC, elastic[:3], strict=True)
    }
    return (
        levels,
        cubes,
        [
            f"In the mantle: {note}"
            for note in elastic.assumptions
            if "ground" not in note and "receiver" not in note
        ],
    )
