"""The operations that answer at once: lists, samples, sections, columns, forward models and misfits."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from compute.earth import Model, Profile, catalogue
from compute.earth.column import complete_column
from compute.earth.model import require_field
from compute.errors import InputError
from dashboard.api.operations import Body, Operation
from dashboard.caching import residuals_of
from dashboard.services import library

MOST_POINTS = 100_000
MOST_CELLS = 1000
MOST_LAYERS = 200
MOST_SAMPLES = 8192

Longitude = Annotated[float, Field(ge=-360, le=360)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Depth = Annotated[float, Field(ge=-10, le=6371)]
Name = Annotated[str, Field(max_length=100, description="A name in the library")]
PerLayer = Annotated[list[float], Field(min_length=1, max_length=MOST_LAYERS)]
_POINTS = Field(min_length=1, max_length=MOST_POINTS)


def _listed(is_model: bool) -> list[dict[str, Any]]:
    keys = ("name", "title", "kind", "citation", "synthetic")
    entries = (entry for entry in library().entries() if (entry.kind == "model") == is_model)
    return [{key: getattr(entry, key) for key in keys} for entry in entries]


def _credit(model: Model) -> dict[str, Any]:
    return {"model": model.name, "citation": model.citation, "synthetic": model.synthetic}


def models() -> dict[str, Any]:
    """List the models.

    `models`, each with `name`, `title`, `citation` and `synthetic`."""
    return {"models": _listed(True)}


def observations() -> dict[str, Any]:
    """List the observations.

    `observations`, each with `name`, `title`, `kind`, `citation` and `synthetic`."""
    return {"observations": _listed(False)}


class Sample(Body):
    model: Name
    field: str
    longitude: Annotated[list[Longitude], _POINTS] | Longitude
    latitude: Annotated[list[Latitude], _POINTS] | Latitude
    depth: Annotated[list[Depth], _POINTS] | Depth | str | None = Field(
        None, description="km, or 'above moho'"
    )


def sample(body: Sample) -> dict[str, Any]:
    """A field at one point, or at many.

    `value`, a number or a list like the coordinates, and its `unit`."""
    coordinates = (body.longitude, body.latitude, body.depth)
    lengths = {len(part) for part in coordinates if isinstance(part, list)}
    if len(lengths) > 1:
        raise InputError("The lists of coordinates differ in length: give one entry in each for every point.")
    model = library().model(body.model)
    values = model.sample(body.field, body.longitude, body.latitude, body.depth)
    return {"value": values, "unit": require_field(model, body.field).unit, **_credit(model)}


class Section(Body):
    model: Name
    field: str
    profile: str | None = Field(None, description="A named profile, such as ECORS-CROP")
    path: list[tuple[Longitude, Latitude]] | None = Field(None, max_length=100)
    depths: tuple[Depth, Depth] | None = None
    rows: int = Field(100, ge=2, le=MOST_CELLS)
    columns: int = Field(200, ge=2, le=MOST_CELLS)

    @model_validator(mode="after")
    def _check_line(self) -> Self:
        if (self.profile is None) == (self.path is None):
            raise ValueError("give either a profile or a path")
        return self


def section(body: Section) -> dict[str, Any]:
    """A vertical section along a named profile or a path.

    `values` as rows of `depth` and columns of `distance`, their `unit`, and `longitude`, `latitude` and
    `interfaces` along the distance."""
    model = library().model(body.model)
    line = catalogue.profile(body.profile) if body.profile else Profile(tuple(body.path or ()))
    cut = model.section(body.field, line, depths=body.depths, shape=(body.rows, body.columns))
    axes = [axis for axis in ("distance", "longitude", "latitude", "depth") if axis in cut]
    return {
        **{axis: cut[axis].values for axis in axes},
        "values": cut[body.field].values,
        "unit": require_field(model, body.field).unit,
        "interfaces": {name: cut[name].values for name in model.interfaces if name in cut},
        **_credit(model),
    }


class Column(Body):
    model: Name
    longitude: Longitude
    latitude: Latitude
    bottom: float | None = Field(None, gt=0, le=2800, description="km; by default, past the lithosphere")


def column(body: Column) -> dict[str, Any]:
    """The complete column under a point.

    `depth`, `vp`, `vs` and `density` at the top and bottom of each linear piece, the `interfaces`, and the
    `assumptions` that completed it."""
    model = library().model(body.model)
    found = complete_column(model, body.longitude, body.latitude, body.bottom)
    pieces = {name: getattr(found, name).ravel() for name in ("depth", "vp", "vs", "density")}
    return {**pieces, "interfaces": found.interfaces, "assumptions": found.assumptions, **_credit(model)}


class Forward(Body):
    model: Name | None = None
    longitude: Longitude | None = None
    latitude: Latitude | None = None
    thickness: PerLayer | None = Field(None, description="From the top; the last layer is the half-space")
    vp: PerLayer | None = None
    vs: PerLayer | None = None
    density: PerLayer | None = None
    slowness: float = Field(0.06, ge=0, le=0.2, description="s/km")
    gauss: float = Field(2.5, ge=0.1, le=10)
    dt: float = Field(0.05, ge=0.005, le=1)
    npts: int = Field(800, ge=2, le=MOST_SAMPLES)
    shift: float = Field(5, ge=0, le=100, description="Seconds before the direct P")

    @model_validator(mode="after")
    def _check_column(self) -> Self:
        place = [part is not None for part in (self.model, self.longitude, self.latitude)]
        layers = [part is not None for part in (self.thickness, self.vp, self.vs, self.density)]
        is_place = all(place) and not any(layers)
        is_layers = all(layers) and not any(place)
        if not (is_place or is_layers):
            raise ValueError("give either model, longitude and latitude, or thickness, vp, vs and density")
        return self


def forward(body: Forward) -> dict[str, Any]:
    """The synthetic receiver function of a model's column, or of layers.

    `time` in s from the direct P, the radial `amplitude`, and the `assumptions`."""
    from compute.converted import synthetic_rf

    layers: Any = (body.thickness, body.vp, body.vs, body.density)
    assumptions: tuple[str, ...] = ()
    if body.model is not None:
        model = library().model(body.model)
        found = complete_column(model, body.longitude or 0, body.latitude or 0)
        layers = found.layers()
        assumptions = found.assumptions
    thickness, vp, vs, density = layers
    sampling = body.model_dump(include={"gauss", "dt", "npts", "shift"})
    return {
        "time": (np.arange(body.npts) * body.dt - body.shift).round(9),
        "amplitude": synthetic_rf(thickness, vp, vs, density, body.slowness, **sampling),
        "assumptions": assumptions,
        "synthetic": True,
    }


class Misfit(Body):
    model: Name
    data: Annotated[list[Name], Field(min_length=1, max_length=12)] | Name


def misfit(body: Misfit) -> dict[str, Any]:
    """How well a model fits observations.

    `results`, each with `data`, `kind`, `count`, `skipped`, `mean`, `rms`, `chi2` and `unit`."""
    model = library().model(body.model)
    names = [body.data] if isinstance(body.data, str) else body.data
    results = []
    for name in names:
        is_synthetic = model.synthetic or library().entry(name).synthetic
        for found in residuals_of(body.model, name):
            about: dict[str, Any] = {
                "data": name,
                "kind": found.kind,
                "unit": found.unit,
                "synthetic": is_synthetic,
            }
            results.append(about | found.statistics())
    return {"results": results}


OPERATIONS = (
    Operation("GET", "/models", models),
    Operation("GET", "/observations", observations),
    Operation("POST", "/sample", sample, Sample),
    Operation("POST", "/section", section, Section),
    Operation("POST", "/column", column, Column),
    Operation("POST", "/forward", forward, Forward),
    Operation("POST", "/misfit", misfit, Misfit),
)
