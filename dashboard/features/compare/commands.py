"""The commands that make something of several models: `compare` and `compose`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from compute import formats
from compute.earth import Model, comparison, composition
from compute.errors import InputError
from dashboard.drawing.files import is_figure
from dashboard.features.compare.files import write_comparison
from dashboard.features.compare.scene.results import (
    compared_model,
)
from dashboard.features.compare.view import CompareView
from dashboard.terminal.completion import item_argument, item_option
from dashboard.terminal.inputs import Inputs, cut_named
from dashboard.terminal.options import (
    Colours,
    Highest,
    Lowest,
    Route,
    Width,
    figure_option,
    with_read_options,
)
from dashboard.terminal.output import AsJson, print_json, print_table, warn
from dashboard.views.values import format_region

Name = Annotated[str | None, typer.Option(help="Store the result in the library under this name")]


def _store(model: Model, name: str | None, inputs: Inputs) -> None:
    if name:
        warn(f"Stored as {inputs.library.save(model, name, title=name).name}.")


@with_read_options
def compare(
    models: Annotated[list[str], item_argument("MODEL...", "Two or more names or paths")],
    field: Annotated[str, typer.Option(help="The field to compare")] = "moho",
    result: Annotated[str, typer.Option(help="difference, mean, spread or votes")] = "difference",
    first: Annotated[
        str | None, typer.Option(help="A difference is this model, by default the first, ...")
    ] = None,
    second: Annotated[str | None, typer.Option(help="... minus this one, by default the next")] = None,
    threshold: Annotated[float | None, typer.Option(help="A model votes where it exceeds this")] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="The result as a model, or a figure (.pdf, .svg, .png)"
        ),
    ] = None,
    name: Name = None,
    as_json: AsJson = False,
    profile: Annotated[str | None, figure_option("Draw sections along this named profile, not maps")] = None,
    path: Route = None,
    depth: Annotated[float | None, figure_option("The depth in km of a volume's maps; by default 10")] = None,
    region: Annotated[
        str | None, figure_option("By default all that the models share", metavar="W,E,S,N")
    ] = None,
    top: Annotated[float | None, figure_option("A section's shallowest depth in km")] = None,
    bottom: Annotated[float | None, figure_option("Its greatest")] = None,
    exaggeration: Annotated[float | None, figure_option("Vertical; by default 2")] = None,
    interfaces: Annotated[
        list[str] | None, figure_option("A model whose interfaces to draw on every section")
    ] = None,
    colours: Colours = None,
    lowest: Lowest = None,
    highest: Highest = None,
    width: Width = "double",
    *,
    options: dict[str, Any],
) -> None:
    """The difference, mean, spread or votes of models, with its statistics over all that they share."""
    if stray := {first, second} - {None, *models}:
        raise InputError(f"{stray.pop()} is not among the models compared: list it as a MODEL too.")
    inputs = Inputs(options)
    shared = comparison.common_region([inputs.model(each, field) for each in models])
    view = CompareView.from_controls(
        {
            "models": models,
            "field": field,
            "result": result,
            "first": first,
            "second": second,
            "threshold": threshold,
            "mode": "section" if profile or path else "map",
            "depth": depth,
            "region": region or format_region(shared),
            "top": top,
            "bottom": bottom,
            "exaggeration": exaggeration,
            "interfaces": interfaces or [],
            "colours": colours,
            "min": lowest,
            "max": highest,
            "width": width,
            **(cut_named(profile, inputs) if profile else {"path": path}),
        }
    )
    if output and is_figure(output):
        write_comparison(view, inputs, output)
        if not (name or as_json):
            return
    model = compared_model(view, inputs)
    if output and not is_figure(output):
        formats.write(model, output)
    _store(model, name, inputs)
    (values,) = model.dataset.values()
    found = {
        "field": values.name,
        **comparison.statistics(values),
        "unit": model.fields[str(values.name)].unit,
    }
    if as_json:
        print_json({"title": model.title, **found})
    else:
        print(model.title)
        print_table(
            [key.upper() if key == "rms" else key.capitalize() for key in found], [list(found.values())]
        )


@with_read_options
def compose(
    moho: Annotated[str, item_option("MODEL", "The model whose Moho to take")],
    conrad: Annotated[
        str | None, typer.Option(metavar="MODEL|KM", help="A model, or km above the Moho")
    ] = None,
    crust: Annotated[str, item_option("MODEL", "The crust's velocities")] = "iasp91",
    mantle: Annotated[str, item_option("MODEL", "The mantle's")] = "iasp91",
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="A netCDF file")
    ] = None,
    name: Name = None,
    *,
    options: dict[str, Any],
) -> None:
    """One model from this Moho, that Conrad, these velocities and that mantle."""
    if not (output or name):
        raise InputError("Say where the model goes: give -o FILE, --name NAME, or both.")
    inputs = Inputs(options)
    try:
        upper: Model | float | None = None if conrad is None else float(conrad)
    except ValueError:
        upper = inputs.model(str(conrad), "conrad")
    model = composition.compose(
        inputs.model(moho, "moho"), conrad=upper, crust=inputs.model(crust), mantle=inputs.model(mantle)
    )
    for sentence in model.assumptions:
        warn(sentence)
    if output:
        formats.write(model, output)
    _store(model, name, inputs)
