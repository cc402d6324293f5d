"""The commands that test models against data: `misfit` and `rank`."""

from dataclasses import asdict
from typing import Annotated, Any

import compute
from compute.scoreboard import scoreboard
from dashboard.terminal.completion import item_argument, item_option
from dashboard.terminal.inputs import Inputs
from dashboard.terminal.options import ModelName, Regional, with_read_options
from dashboard.terminal.output import AsJson, print_json, print_table, synthetic_mark, warn


@with_read_options
def misfit(
    name: ModelName,
    data: Annotated[list[str], item_argument("DATA...", "Observations: names or paths")],
    regional: Regional = "plane",
    as_json: AsJson = False,
    *,
    options: dict[str, Any],
) -> None:
    """How well a model fits observations. A residual is observed minus predicted; χ² is per point."""
    inputs = Inputs(options)
    model = inputs.model(name, "moho")
    results: list[dict[str, Any]] = []
    notes: dict[str, None] = {}
    for source in data:
        observations = inputs.observations(source).with_attrs(regional=regional)
        for found in compute.misfit(model, observations):
            synthetic = synthetic_mark(model, observations)
            results.append(
                {"data": source, "kind": found.kind, **found.statistics(), "unit": found.unit, **synthetic}
            )
            notes |= {f"{found.title}: {note}": None for note in found.assumptions}
            if not results[-1]["count"]:
                notes[f"{found.title}: {model.title} predicts none of the points of {source}."] = None
    for note in notes:
        warn(note)
    if as_json:
        print_json({"results": results})
    else:
        print(model.title)
        keys = ("data", "kind", "count", "skipped", "mean", "rms", "chi2", "unit")
        print_table(
            ("Data", "Kind", "Count", "Skipped", "Mean", "RMS", "χ²", "Unit"),
            [[row[key] for key in keys] for row in results],
        )


@with_read_options
def rank(
    models: Annotated[list[str], item_argument("MODEL...", "Names or paths")],
    data: Annotated[list[str], item_option("DATA", "Observations; repeat it for more", "--data")],
    regional: Regional = "plane",
    as_json: AsJson = False,
    *,
    options: dict[str, Any],
) -> None:
    """Rank models on the points that they all cover, with a 95 % bootstrap interval of each RMS."""
    inputs = Inputs(options)
    results: list[dict[str, Any]] = []
    for source in data:
        observations = inputs.observations(source).with_attrs(regional=regional)
        residuals = {name: compute.misfit(inputs.model(name, "moho"), observations) for name in models}
        for contest in scoreboard(residuals):
            for name, score in contest.scores.items():
                row = {"data": source, "kind": contest.kind, "model": name}
                results.append({**row, **asdict(score), "unit": contest.unit})
    if not results:
        warn("No point is covered by all of these models.")
    if as_json:
        print_json({"results": results})
        return
    rows = [
        [
            *(row[key] for key in ("data", "kind", "model", "count", "bias", "rms")),
            *row["interval"],
            row["chi2"],
            row["wins"],
            row["unit"],
        ]
        for row in results
    ]
    print_table(("Data", "Kind", "Model", "Count", "Bias", "RMS", "From", "To", "χ²", "Wins", "Unit"), rows)
