"""Every model's column under the probe."""

from compute.earth import comparison
from compute.earth.column import complete_column
from compute.earth.geodesy import describe_place
from compute.errors import InputError
from dashboard.drawing.probe import ProbeScene, assumed_spans, receiver_function
from dashboard.features.compare.scene.results import MOST_COLOURS, chosen_models
from dashboard.features.compare.view import CompareView
from dashboard.views.items import Items
from dashboard.views.values import parse_place


def probe_comparison(view: CompareView, items: Items) -> ProbeScene:
    """A model that has no column there is left out, and the notes say so."""
    models = chosen_models(view, items)[:MOST_COLOURS]
    columns = {}
    absent = []
    assumed: dict[str, list[str]] = {}
    for source, model in enumerate(models, 1):
        try:
            columns[source] = complete_column(model, *parse_place(view.probe))
        except InputError:
            absent.append(f"{model.title} has no column here.")
            continue
        for note in columns[source].assumptions:
            assumed.setdefault(note, []).append(model.title)
    if not columns:
        raise InputError("None of these models has a column here: click where they have data.")
    title = f"Columns and synthetic receiver functions at {describe_place(*parse_place(view.probe))}"
    traces = [receiver_function(column, view, models[source - 1].title) for source, column in columns.items()]
    notes = " ".join([*absent, *(f"{', '.join(titles)}: {note}" for note, titles in assumed.items())])
    place = parse_place(view.probe)
    return ProbeScene(
        title=title,
        columns=[*columns.values()],
        traces=traces,
        delays={},
        citation=comparison.credit(models),
        notes=notes,
        sources=tuple(columns),
        assumed=tuple(assumed_spans(models[source - 1], place, column) for source, column in columns.items()),
    )
