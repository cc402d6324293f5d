"""The commands that ask a model a question: `info` and `sample`."""

import textwrap
from typing import Annotated, Any

import numpy as np
import typer

from compute.contracts import Observations, overview
from compute.earth import Model
from compute.earth.geodesy import describe_place, describe_region
from compute.earth.model import require_field, store_of
from compute.errors import InputError
from compute.wording import counted
from dashboard.terminal.inputs import Inputs
from dashboard.terminal.options import ModelName, with_read_options
from dashboard.terminal.output import AsJson, print_json, print_table, synthetic_mark, warn

FieldName = Annotated[
    str,
    typer.Argument(metavar="FIELD", help="Such as moho or vs; `info` lists a model's", show_default=False),
]
Against = Annotated[str | None, typer.Option(help="For dvp and dvs: a model, or 'mean'; by default iasp91")]


@with_read_options
def info(name: ModelName, as_json: AsJson = False, *, options: dict[str, Any]) -> None:
    """What was read, of a model or observations: format, fields, units, extent, and what was assumed."""
    item = Inputs(options, quiet=True).whatever(name)
    if isinstance(item, Model):
        _describe_model(item, as_json)
    else:
        _describe_observations(item, as_json)


def _credit(item: Model | Observations) -> dict[str, str]:
    return {key: str(item.dataset.attrs.get(key, "")) for key in ("format", "citation", "origin", "terms")}


def _print_heading(item: Model | Observations, about: dict[str, str]) -> None:
    print(item.title)
    for heading, text in (*about.items(), *(("assumed", line) for line in item.assumptions)):
        if text:
            indent = f"  {heading.capitalize():10}"
            print(textwrap.fill(text, 100, initial_indent=indent, subsequent_indent=" " * 12))
    print()


def _describe_observations(data: Observations, as_json: bool) -> None:
    count, noun = overview.count_of(data)
    region = overview.region_of(data)
    rejected = overview.rejections_of(data)
    quantities = overview.quantities_of(data)
    if as_json:
        names = {"name": data.name, "title": data.title, "synthetic": data.synthetic, "kind": data.kind}
        extent: dict[str, Any] = {
            "count": count,
            "region": region,
            "depths": None,
            "layers": [],
            "plates": [],
        }
        fields = [
            {"name": each.name, "title": each.name, "unit": each.unit, "volume": False, "derived": False}
            for each in quantities
        ]
        found = {"fields": fields, "rejected": dict(rejected), "assumptions": data.assumptions}
        print_json({**names, **_credit(data), **extent, **found})
        return
    about = {"kind": f"{data.kind}, {counted(count, noun)}", **_credit(data)}
    about["extent"] = describe_region(region) if region else ""
    about["rejected"] = "; ".join(f"{number:,} ({reason})" for reason, number in rejected.items())
    _print_heading(data, about)
    rows = [(each.name, each.unit, f"{each.given:,}", each.span) for each in quantities]
    print_table(("Quantity", "Unit", "Given", "Values"), rows)


def _describe_model(model: Model, as_json: bool) -> None:
    store = store_of(model)
    stored = {*store.maps, *store.volumes}
    fields = [{**vars(field), "derived": field.name not in stored} for field in model.fields.values()]
    depths = [store.depth[0], store.depth[-1]] if len(store.depth) else None
    about = _credit(model)
    if as_json:
        names = {"name": model.name, "title": model.title, "synthetic": model.synthetic, "kind": "model"}
        extent = {
            "region": model.region,
            "depths": depths,
            "layers": store.layer_names,
            "plates": store.plates,
        }
        print_json({**names, **about, **extent, "fields": fields, "assumptions": model.assumptions})
        return
    nodes = f", {len(store.grid.x)} × {len(store.grid.y)} nodes"
    about["extent"] = describe_region(model.region) + nodes if store.grid.dims else "the same everywhere"
    about["depths"] = f"{depths[0]:g} to {depths[1]:g} km, {len(store.depth)} nodes" if depths else ""
    about |= {"layers": ", ".join(store.layer_names), "plates": ", ".join(store.plates)}
    _print_heading(model, about)
    rows = []
    for field in model.fields.values():
        kind = "volume" if field.volume else "map"
        rows.append(
            (field.name, field.unit, kind if field.name in stored else f"derived {kind}", field.title)
        )
    print_table(("Field", "Unit", "Kind", "Meaning"), rows)


def _parse_point(at: str) -> tuple[float, float, str | None]:
    parts = at.split(",")
    fault = InputError(f"--at={at} is not a point: write LON,LAT or LON,LAT,DEPTH, as in --at=9.5,46.5,10.")
    try:
        longitude, latitude = map(float, parts[:2])
    except ValueError:
        raise fault from None
    if len(parts) > 3 or not (abs(longitude) <= 360 and abs(latitude) <= 90):
        raise fault
    return longitude, latitude, parts[2] if len(parts) == 3 else None


@with_read_options
def sample(
    name: ModelName,
    field: FieldName,
    at: Annotated[
        str, typer.Option(metavar="LON,LAT[,DEPTH]", help="DEPTH is in km, or such as 'above moho'")
    ],
    reference: Against = None,
    as_json: AsJson = False,
    *,
    options: dict[str, Any],
) -> None:
    """A field's value at one point."""
    longitude, latitude, depth = _parse_point(at)
    inputs = Inputs(options)
    model = inputs.model(name, field)
    unit = require_field(model, field).unit
    against: Any = inputs.model(reference) if reference and reference != "mean" else reference
    value = float(model.sample(field, longitude, latitude, depth, reference=against))
    if np.isnan(value):
        where = describe_place(longitude, latitude)
        if depth is not None:
            where += " and that depth"
        warn(f"{model.title} has no {field} at {where}; it lies within {describe_region(model.region)}.")
    if as_json:
        print_json({"value": float(f"{value:.7g}"), "unit": unit, **synthetic_mark(model)})
    else:
        print(f"{value:.6g} {unit}".strip())
