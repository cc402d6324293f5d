"""The commands that cut a model into a file: `map` and `section`."""

import re
from typing import Annotated, Any

import typer

from compute.earth import Profile, catalogue
from compute.earth.model import sites_of
from compute.errors import InputError
from dashboard.features.explore.commands.query import Against, FieldName
from dashboard.features.explore.files import write_map, write_section
from dashboard.terminal.completion import item_option
from dashboard.terminal.inputs import Inputs, cut_named
from dashboard.terminal.options import (
    Colours,
    Highest,
    Lowest,
    ModelName,
    Output,
    Regional,
    Route,
    Width,
    figure_option,
    with_read_options,
)
from dashboard.terminal.output import warn
from dashboard.views.model import ModelView, computed_fields
from dashboard.views.values import format_region, parse_numbers, parse_region
from dashboard.workspace.bookmarks import Bookmarks

Overlays = Annotated[
    list[str] | None,
    figure_option("Points, stations, events, lines or picks to draw", "--overlay", metavar="DATA"),
]
Gravity = Annotated[
    str | None,
    item_option("DATA", "Gravity, such as egm2008: above a section, or for a map of gravity_residual"),
]
Handles = Annotated[
    str | None,
    typer.Option(
        metavar='"KM,KM ..."', help="Move the Moho through these distances and depths of the profile"
    ),
]


@with_read_options
def draw_map(
    name: ModelName,
    field: FieldName,
    output: Output,
    depth: Annotated[
        str | None, typer.Option(metavar="KM", help="For a volume: km, or such as 'above moho'")
    ] = None,
    region: Annotated[str | None, typer.Option(metavar="W,E,S,N", help="By default the whole model")] = None,
    period: Annotated[float, typer.Option(metavar="S", help="For phase_velocity and group_velocity")] = 20,
    wave: Annotated[str, typer.Option(help="For those too: rayleigh or love")] = "rayleigh",
    reference: Against = None,
    colours: Colours = None,
    lowest: Lowest = None,
    highest: Highest = None,
    layers: Annotated[
        str | None, figure_option("Any of relief,coasts,borders,contours; by default all")
    ] = None,
    names: Annotated[str | None, figure_option("Any of towns,plates; by default both")] = None,
    overlays: Overlays = None,
    profile: Annotated[str | None, figure_option("A named profile to draw on the map")] = None,
    path: Annotated[str | None, figure_option("Or the corners of one", metavar='"LON,LAT ..."')] = None,
    swath: Annotated[
        float | None, typer.Option(help="The km over which --moho fades out; by default 30")
    ] = None,
    width: Width = "double",
    gravity: Gravity = None,
    regional: Regional = "plane",
    moho: Handles = None,
    *,
    options: dict[str, Any],
) -> None:
    """A map of a surface, of a derived field, or of a volume at a depth."""
    inputs = Inputs(options)
    model = inputs.model(name, field)
    if field not in computed_fields(model):
        model.sample(field, *model.region.centre, depth)  # Says what is wrong with the field or the depth.
    is_level = bool(depth and depth.strip()[:1].isalpha())
    view = ModelView.from_controls(
        {
            "model": name,
            "field": field,
            "level" if is_level else "depth": depth,
            "region": region or format_region(model.region),
            "period": period,
            "wave": wave,
            "reference": reference,
            "map_colours": colours,
            "map_min": lowest,
            "map_max": highest,
            "layers": None if layers is None else [layer for layer in layers.split(",") if layer],
            "names": None if names is None else [each for each in names.split(",") if each],
            "overlays": overlays or [],
            "width": width,
            "gravity": gravity,
            "regional": regional,
            "moho": moho,
            "swath": swath,
            **(cut_named(profile, inputs) if profile else {"profile": None, "path": path}),
        }
    )
    if region and not parse_region(region).overlap(model.region):
        raise InputError(
            f"The region {region} misses {model.title}: choose one within {format_region(model.region)}."
        )
    write_map(view, inputs, output, whole=region is None)


@with_read_options
def section(
    name: ModelName,
    field: FieldName,
    output: Output,
    profile: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A named profile; 'all' writes FILE-NAME for each that crosses"),
    ] = None,
    path: Route = None,
    top: Annotated[float | None, typer.Option(metavar="KM", help="The shallowest depth")] = None,
    bottom: Annotated[float | None, typer.Option(metavar="KM", help="The greatest depth")] = None,
    samples: Annotated[
        str, typer.Option(metavar="DEPTHS,DISTANCES", help="The size of a data file")
    ] = "200,500",
    reference: Against = None,
    colours: Colours = None,
    lowest: Lowest = None,
    highest: Highest = None,
    contours: Annotated[float | None, figure_option("The step between contours")] = None,
    exaggeration: Annotated[float | None, figure_option("Vertical; by default 2")] = None,
    overlays: Overlays = None,
    swath: Annotated[
        float | None, figure_option("How many km to each side overlays are taken from; by default 30")
    ] = None,
    interfaces: Annotated[
        list[str] | None, figure_option("Another model whose interfaces to draw", metavar="MODEL")
    ] = None,
    width: Width = "double",
    gravity: Gravity = None,
    regional: Regional = "plane",
    moho: Handles = None,
    *,
    options: dict[str, Any],
) -> None:
    """A vertical section along a named or a typed profile."""
    if (profile is None) == (path is None):
        raise InputError('Say where to cut: give either --profile NAME or --path "LON,LAT LON,LAT ...".')
    inputs = Inputs(options)
    model = inputs.model(name, field)
    values = {
        "model": name,
        "section_field": field,
        "top": top,
        "bottom": bottom,
        "reference": reference,
        "section_colours": colours,
        "section_min": lowest,
        "section_max": highest,
        "contours": contours,
        "exaggeration": exaggeration,
        "overlays": overlays or [],
        "swath": swath,
        "interfaces": interfaces or [],
        "width": width,
        "gravity": gravity,
        "regional": regional,
        "moho": moho,
    }
    shape = _shape(samples)
    if profile != "all":
        if path is not None:
            Profile.parse(path)  # Its own message is the clearer.
        cut = {"profile": None, "path": path} if profile is None else cut_named(profile, inputs)
        write_section(ModelView.from_controls(values | cut), inputs, output, shape)
        return
    for title, each in {**catalogue.profiles(), **Bookmarks(inputs.library.folder).profiles()}.items():
        if not sites_of(model, *each.sample(100)).inside.any():
            warn(f"{title} does not cross {model.title}, and is left out.")
            continue
        file = output.with_stem(f"{output.stem}-{re.sub(r'[^0-9A-Za-z]+', '-', title)}")
        write_section(ModelView.from_controls(values | cut_named(title, inputs)), inputs, file, shape)
        warn(f"Wrote {file}")


def _shape(samples: str) -> tuple[int, int]:
    try:
        rows, columns = map(int, parse_numbers(samples, 2, ""))
    except InputError:
        rows = columns = 0
    if min(rows, columns) < 2 or rows * columns > 20_000_000:
        raise InputError(
            f"--samples {samples} is no size: write two counts, as in 200,500, for at most 20 million cells."
        )
    return rows, columns
