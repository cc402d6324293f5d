"""The commands on crustal delays: `delay-map` and `corrections`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from compute.errors import InputError
from dashboard.drawing.files import is_figure, write_table
from dashboard.features.teleseismic.files import write_delays
from dashboard.features.teleseismic.view import TeleseismicView
from dashboard.terminal.completion import item_option
from dashboard.terminal.inputs import Inputs
from dashboard.terminal.options import ModelName, Output, Width, with_read_options
from dashboard.terminal.output import warn
from dashboard.views.values import ALPS

Phase = Annotated[str, typer.Option(help="Any that TauP names, or 'vertical' for a plane P wave")]
Reference = Annotated[str, typer.Option(help="iasp91 or ak135")]


@with_read_options
def delay_map(
    name: ModelName,
    output: Output,
    back_azimuth: Annotated[float, typer.Option(help="In degrees, at the region's centre")] = 0,
    distance: Annotated[float, typer.Option(help="In degrees, likewise")] = 60,
    phase: Phase = "P",
    reference: Reference = "iasp91",
    region: Annotated[str, typer.Option(metavar="W,E,S,N")] = ALPS,
    width: Width = "double",
    *,
    options: dict[str, Any],
) -> None:
    """The delay that a model's crust adds to a teleseismic wave, as a map."""
    inputs = Inputs(options)
    inputs.model(name, "moho")
    wave = {"azimuth": back_azimuth % 360, "distance": distance, "phase": phase, "reference": reference}
    write_delays(
        TeleseismicView.from_controls({"model": name, "region": region, "width": width, **wave}),
        inputs,
        output,
    )


@with_read_options
def corrections(
    name: ModelName,
    stations: Annotated[str, item_option("DATA", "StationXML, a table, or a name in the library")],
    events: Annotated[str, item_option("DATA", "QuakeML, a table, or a name in the library")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="A CSV file")],
    phase: Phase = "P",
    reference: Reference = "iasp91",
    *,
    options: dict[str, Any],
) -> None:
    """The crustal correction for each pair of a station and an event."""
    from compute import teleseismic

    if is_figure(output) or output.suffix.lower() != ".csv":
        raise InputError(f"Corrections are a table: end {output.name} with .csv.")
    model = Inputs(options).model(name, "moho")
    lists = (
        Inputs(options | {"kind": kind}).observations(source)
        for kind, source in (("stations", stations), ("earthquakes", events))
    )
    table = teleseismic.corrections(model, *lists, phase=phase, reference=reference)
    for sentence in table.attrs["assumptions"]:
        warn(sentence)
    for note, count in table["note"][table["note"] != ""].value_counts().items():
        warn(f"{count:,} of {len(table):,} pairs: {note}.")
    write_table(table, output, synthetic=model.synthetic)
