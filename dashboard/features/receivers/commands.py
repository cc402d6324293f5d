"""The commands on receiver functions: `hk`, `harmonics`, `migrate`, `rays`, `fit` and `reject`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import compute
from compute.contracts import Observations
from compute.converted.traces import VP_ERROR, by_station, of_station, usable
from compute.errors import InputError
from dashboard.features.receivers.view import ReceiversView
from dashboard.terminal.completion import item_argument
from dashboard.terminal.inputs import Inputs, cut_named
from dashboard.terminal.options import (
    Highest,
    Lowest,
    ModelName,
    Output,
    Route,
    figure_option,
    with_read_options,
)
from dashboard.terminal.output import AsJson, print_json, print_table, synthetic_mark, warn

_BOUNDS = {0: "", 1: "upper", -1: "lower"}

Data = Annotated[str, item_argument("DATA", "Receiver functions: a name, a file or a folder")]
VpError = Annotated[
    float, typer.Option(metavar="KM/S", help="Uncertainty of the Vp, which the errors include")
]
Station = Annotated[str | None, typer.Option(metavar="NAME", help="One station, with or without its network")]


def _sets(data: list[str], inputs: Inputs) -> list[Observations]:
    """Loose SAC files, as a shell's wildcard gives them, are one set; any other argument is its own."""
    from compute.formats.files.input_file import InputFile
    from compute.formats.observations import sac

    loose = [
        name
        for name in data
        if name not in inputs.library and Path(name).is_file() and sac.detect(InputFile(Path(name), name))
    ]
    sets = [inputs.observations(name) for name in data if name not in loose]
    if loose:
        sets.append(compute.open_observations(loose, **inputs.options))
        for sentence in sets[-1].assumptions:
            warn(sentence)
    return sets


def _one_station(observations: Observations, station: str | None) -> str:
    names = [station] if station else list(by_station(usable(observations)))
    if len(names) > 1:
        raise InputError(
            f"{observations.title} has {len(names)} stations: choose one, as with --station {names[0]}."
        )
    return names[0]


@with_read_options
def hk(
    data: Annotated[list[str], item_argument("DATA...", "Receiver functions: names, files or folders")],
    vp: Annotated[float, typer.Option(help="The crust's average Vp, in km/s")] = 6.3,
    vp_error: VpError = VP_ERROR,
    weights: Annotated[str, typer.Option(help="Of Ps, PpPs and PpSs")] = "0.7,0.2,0.1",
    thickness: Annotated[str, typer.Option(metavar="FROM,TO", help="The range searched, in km")] = "20,70",
    vpvs: Annotated[str, typer.Option(metavar="FROM,TO", help="The range searched")] = "1.5,2",
    station: Station = None,
    bootstrap: Annotated[int, typer.Option(help="Resamples for the errors; 0 for none")] = 200,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Also write them as Moho points")
    ] = None,
    as_json: AsJson = False,
    *,
    options: dict[str, Any],
) -> None:
    """Crustal thickness and Vp/Vs beneath each station, by H-κ stacking."""
    from compute import formats
    from compute.converted.hk import as_points, hk_stack
    from compute.converted.traces import pooled

    view = ReceiversView.from_controls(
        {"vp": vp, "vp_error": vp_error, "weights": weights, "thickness": thickness, "vpvs": vpvs}
    )
    observations = pooled(_sets(data, Inputs(options)))
    stacks = hk_stack(observations, station, bootstrap=bootstrap, **view.hk_settings())
    for stack in stacks:
        if stack.warnings:
            warn(f"{stack.station}: {' '.join(stack.warnings)}")
    if output:
        formats.write(as_points(stacks, observations), output)
    if as_json:
        print_json({"stations": [stack.summary() for stack in stacks], **synthetic_mark(observations)})
        return
    print(observations.title)
    keys = ("station", "count", "thickness", "thickness_error", "thickness_vp_error", "vpvs", "vpvs_error")
    rows = [[getattr(stack, key) for key in keys] for stack in stacks]
    print_table(("Station", "Traces", "Thickness (km)", "±", "From Vp", "Vp/Vs", "±"), rows)


@with_read_options
def harmonics(
    data: Data,
    station: Station = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="A CSV of every term with time")
    ] = None,
    as_json: AsJson = False,
    *,
    options: dict[str, Any],
) -> None:
    """How a station's traces change with back-azimuth: the constant, first and second order."""
    from compute.converted.harmonics import harmonics, peaks
    from dashboard.features.receivers.files import harmonics_table, write_csv

    observations = Inputs(options).observations(data)
    terms = harmonics(of_station(usable(observations), _one_station(observations, station)))
    if terms.attrs["note"]:
        warn(terms.attrs["note"])
    table = harmonics_table(terms)
    if output:
        write_csv(table, output, synthetic=observations.synthetic)
    if as_json:
        print_json({**terms.attrs, **table.to_dict("list"), **synthetic_mark(observations)})
        return
    print(f"{observations.title}, {terms.attrs['station']}: {terms.attrs['count']} traces")
    print_table(("Component", "Term", "Largest value", "±", "At (s)"), peaks(terms))


@with_read_options
def migrate(
    data: Data,
    model: ModelName,
    output: Output,
    profile: Annotated[
        str | None, typer.Option(metavar="NAME", help="A named profile; by default, the line of the stations")
    ] = None,
    path: Route = None,
    swath: Annotated[
        float, typer.Option(metavar="KM", help="Rays are taken from this far to each side")
    ] = 30,
    bottom: Annotated[float, typer.Option(metavar="KM", help="The greatest depth")] = 90,
    smoothing: Annotated[
        float, typer.Option(metavar="KM", help="The standard deviation of a Gaussian along the profile")
    ] = 0,
    lowest: Lowest = None,
    highest: Highest = None,
    interfaces: Annotated[bool, figure_option("Draw the model's interfaces")] = True,
    *,
    options: dict[str, Any],
) -> None:
    """A common-conversion-point section, migrated through a model."""
    from dashboard.features.receivers.files import write_migration

    inputs = Inputs(options)
    cut = cut_named(profile, inputs) if profile and not path else {"path": path}
    look = {"section_min": lowest, "section_max": highest, "interfaces": ["model"] if interfaces else []}
    view = ReceiversView.from_controls(
        {
            "data": data,
            "model": model,
            "swath": swath,
            "bottom": bottom,
            "smoothing": smoothing,
            **cut,
            **look,
        }
    )
    write_migration(view, inputs, output)


@with_read_options
def rays(
    data: Data,
    model: ModelName,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="A CSV of every ray's crossings")
    ] = None,
    nodes: Annotated[float, typer.Option(metavar="KM", help="The distance between nodes")] = 25,
    block: Annotated[float, typer.Option(metavar="KM", help="The side of a sub-block")] = 5,
    sector: Annotated[float, typer.Option(metavar="DEGREES", help="The back-azimuths of a bundle")] = 60,
    min_rays: Annotated[int, typer.Option(help="The fewest rays in a bundle")] = 7,
    as_json: AsJson = False,
    *,
    options: dict[str, Any],
) -> None:
    """Trace the P-to-S rays through a model, and count what an inversion would use."""
    from compute.converted.tomography.coverage import count_fates, trace_rays
    from dashboard.features.receivers.files import write_rays

    inputs = Inputs(options)
    observations = inputs.observations(data)
    medium = inputs.model(model, "moho")
    found = trace_rays(observations, medium, spacing=nodes, block=block, sector=sector, min_rays=min_rays)
    if output:
        write_rays(found, output)
    sizes = {name: found.attrs[name] for name in ("bundles", "nodes")}
    if as_json:
        print_json({"rays": count_fates(found), **sizes, **synthetic_mark(observations, medium)})
    else:
        print(f"{found.attrs['title']}: {sizes['bundles']} bundles at {sizes['nodes']} nodes")
        print_table(("Fate", "Rays"), count_fates(found).items())


@with_read_options
def fit(
    data: Data,
    model: ModelName,
    station: Station = None,
    parameters: Annotated[int, typer.Option(help="The set of unknowns: 3, 4, 5, 6, 9 or 10")] = 4,
    sediments: Annotated[bool, typer.Option("--sediments", help="Add a layer of sediments")] = False,
    scaled: Annotated[bool, typer.Option("--scaled", help="Scale each synthetic to its stack")] = False,
    seed: Annotated[int, typer.Option(help="Of the annealing")] = 0,
    vp_error: VpError = VP_ERROR,
    multiples: Annotated[str, typer.Option(help="dipping, as the model does there, or flat")] = "dipping",
    as_json: AsJson = False,
    *,
    options: dict[str, Any],
) -> None:
    """Fit one column to a station's receiver functions, starting from a model."""
    from compute.converted.tomography.station import fit_station

    inputs = Inputs(options)
    observations = inputs.observations(data)
    start = inputs.model(model, "moho")
    found = fit_station(
        observations,
        _one_station(observations, station),
        start,
        parameters=parameters,
        sediments=sediments,
        amplitudes="scaled" if scaled else "absolute",
        seed=seed,
        vp_error=vp_error,
        multiples=multiples,
    )
    for sentence in found.warnings:
        warn(sentence)
    assert found.vp_errors is not None
    bounds = [_BOUNDS[side] for side in found.at_bound]
    columns = found.names, found.values, found.errors, found.vp_errors, found.start, bounds
    rows = list(zip(*columns, strict=True))
    misfits = {"misfit_start": found.misfit(found.initial), "misfit": found.misfit(found.fitted)}
    if as_json:
        keys = ("value", "error", "vp_error", "start", "at_bound")
        unknowns = {name: dict(zip(keys, row, strict=True)) for name, *row in rows}
        trust = {"resolved": found.resolved, "warnings": found.warnings, **synthetic_mark(observations)}
        print_json({"station": found.title, "unknowns": unknowns, **misfits, **trust})
    else:
        print("{}, {}: misfit {:.4f} to {:.4f}".format(observations.title, found.title, *misfits.values()))
        print_table(("Unknown", "Value", "±", "From Vp", "Start", "At a bound"), rows)


@with_read_options
def reject(
    data: Data,
    patterns: Annotated[
        list[str] | None,
        typer.Argument(metavar="[TRACE]...", help="Stations or traces; * is a wildcard", show_default=False),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="netCDF (.nc), or SAC files (.zip)")
    ] = None,
    *,
    options: dict[str, Any],
) -> None:
    """Write a copy with some traces rejected by hand. Without -o, list the traces."""
    from compute import formats
    from compute.converted.traces import check_kind, with_rejected

    observations = with_rejected(check_kind(Inputs(options).observations(data)), patterns or [])
    if output:
        formats.write(observations, output)
        return
    keys = ("label", "back_azimuth", "distance", "fit", "rejected")
    rows = zip(*(observations.dataset[key].values for key in keys), strict=True)
    print_table(("Trace", "Back-azimuth", "Distance", "Fit (%)", "Rejected for"), rows)
