"""The command that turns a bulletin into a table of delays."""

from pathlib import Path
from typing import Annotated, Any

import typer

import compute
from dashboard.drawing.files import write_table
from dashboard.terminal.completion import item_argument, item_option
from dashboard.terminal.inputs import Inputs
from dashboard.terminal.options import with_read_options
from dashboard.terminal.output import AsJson, print_json, print_table, warn

_COLUMNS = {
    "event": "event",
    "event_longitude": "event_longitude",
    "event_latitude": "event_latitude",
    "event_depth": "event_depth_km",
    "magnitude": "magnitude",
    "label": "station",
    "longitude": "longitude",
    "latitude": "latitude",
    "elevation": "elevation_km",
    "phase": "phase",
    "distance": "distance_deg",
    "travel_time": "travel_time (s)",
    "delay": "reference_delay (s)",
    "printed_residual": "printed_residual (s)",
}


@with_read_options
def delays(
    data: Annotated[
        list[str], item_argument("DATA...", "A bulletin in the library, or its files with a list of stations")
    ],
    wave: Annotated[str, typer.Option(help="P or S")] = "S",
    reference: Annotated[str, item_option("MODEL", "The 1-D model that the delays are against")] = "jb",
    least_magnitude: Annotated[float, typer.Option(help="Of an event")] = 4.0,
    least_stations: Annotated[int, typer.Option(help="That reported an event")] = 10,
    distances: Annotated[str, typer.Option(metavar="NEAR,FAR", help="In degrees")] = "3,82",
    named: Annotated[
        list[str] | None, typer.Option("--phase", help="Only readings of this name; repeat it for more")
    ] = None,
    turning_region: Annotated[str | None, typer.Option(metavar="W,E,S,N", help="Where rays may turn")] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="A CSV file")] = None,
    as_json: AsJson = False,
    *,
    options: dict[str, Any],
) -> None:
    """Select a bulletin's first arrivals, and give their delays against any model beside the printed ones."""
    from compute.delays.bulletin import KIND_NAME, Selection, select

    options = {"kind": KIND_NAME, **options}
    bulletin = (
        Inputs(options).observations(data[0])
        if len(data) == 1
        else compute.open_observations(data, **options)
    )
    if len(data) > 1:  # Inputs has reported those of a single file.
        for sentence in bulletin.assumptions:
            warn(sentence)
    limits = {
        "least_magnitude": least_magnitude,
        "least_stations": least_stations,
        "distances": distances.split(","),
    }
    chosen = Selection.checked(
        data=data[0],
        wave=wave,
        phases=named or (),
        turning_region=turning_region and turning_region.split(","),
        **limits,
    )
    selected = select(bulletin, chosen)
    selected.require(1, bulletin.title)
    readings = selected.with_delays(Inputs().model(reference))
    difference = (readings["delay"] - readings["printed_residual"]).dropna()
    summary = {
        "count": int(readings["delay"].count()),
        "in_shadow": int(readings["delay"].isna().sum()),
        "median_s": readings["delay"].median(),
        "printed": len(difference),
        "median_less_printed_s": difference.median(),
        "deviation_from_printed_s": (difference - difference.median()).abs().median(),
    }
    if output:
        write_table(readings[list(_COLUMNS)].rename(columns=_COLUMNS), output, synthetic=bulletin.synthetic)
    if as_json:
        print_json({**summary, "selection": selected.counts})
    else:
        print_table(("Readings left", ""), [(count, test) for test, count in selected.counts.items()])
        print()
        print_table(list(summary), [list(summary.values())])
