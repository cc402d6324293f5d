"""The commands that run studies: `example`, `run` and `demo`."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from compute import recipes, studies
from compute.contracts import Observations
from compute.contracts.study import Result
from compute.earth import Model
from compute.errors import InputError
from compute.formats import write
from compute.formats.registry import WRITERS
from dashboard.jsonable import jsonable
from dashboard.settings import Settings
from dashboard.terminal.output import AsJson, print_json, warn
from dashboard.workspace.executors import executor_for
from dashboard.workspace.library import Library
from dashboard.workspace.submitting import open_stored

StudyName = Annotated[str, typer.Argument(metavar="STUDY", help=", ".join(studies.NAMES), show_default=False)]
Output = Annotated[
    Path,
    typer.Option("--output", "-o", metavar="FILE", help="The result; .nc keeps all of it and its recipe"),
]


def example(name: StudyName) -> None:
    """Print a commented recipe."""
    print(recipes.example(studies.study(name)), end="")


def run(
    file: Annotated[Path, typer.Argument(metavar="RECIPE.toml", show_default=False)],
    output: Output,
    as_json: AsJson = False,
) -> None:
    """Run a study from a recipe, and write its result."""
    recipe = recipes.parse(file.read_bytes(), file.name)
    _perform(partial(studies.run_recipe, recipe, partial(_open, file.parent)), output, as_json)


def demo(name: StudyName, output: Output, as_json: AsJson = False) -> None:
    """Run a publication's experiment, and report sizes, time and recovery."""
    _perform(partial(studies.run_demo, studies.study(name).name), output, as_json)


def _open(folder: Path, source: recipes.RecipeInput, kind: str) -> Model | Observations:
    """A file beside the recipe comes before a stored item of the same name."""
    library = Library(Settings().workspace)
    name = source.names[0]
    if source.as_written() == name and name in library and not (folder / name).exists():
        return open_stored(library, source, kind)
    item = studies.open_files(source, kind, folder)
    for sentence in item.assumptions:
        warn(f"{Path(name).name}: {sentence}")
    return item


def _perform(work: Callable[..., Result], output: Path, as_json: bool) -> None:
    if output.suffix.lower() not in WRITERS or not output.parent.is_dir() or output.is_dir():
        raise InputError(
            f"{output} cannot be written: name a file such as result.nc, in a folder that exists."
        )
    result = _with_progress(work)
    files = [_write(result.item, output)]
    files += [
        _write(item, output.with_name(f"{output.stem}-{key}.nc")) for key, item in result.extras.items()
    ]
    for sentence in result.warnings:
        warn(sentence)
    if as_json:
        print_json({**result.summary, "warnings": result.warnings, "files": files})
        return
    print(result.item.title)
    for key, value in jsonable(dict(result.summary)).items():
        print(f"  {key.replace('_', ' ')}: {_shown(value)}")
    print(f"Wrote {', '.join(files)}.")


def _with_progress(work: Callable[..., Result]) -> Result:
    from rich.console import Console
    from rich.progress import Progress, TimeElapsedColumn

    console = Console(stderr=True)
    columns = (*Progress.get_default_columns()[:3], TimeElapsedColumn())
    bar = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    with bar, executor_for(Settings()) as executor:
        task = bar.add_task("Reading", total=1)

        def progress(done: float, stage: str) -> None:
            if bar.disable and stage != bar.tasks[0].description:
                warn(f"{done:4.0%} {stage}")
            bar.update(task, completed=done, description=stage)

        return work(executor=executor, progress=progress, log=warn)


def _write(item: Model | Observations, path: Path) -> str:
    """A long computation is not lost to a format that cannot hold it."""
    try:
        write(item, path)
    except InputError as error:
        if path.suffix.lower() == ".nc" or path.with_suffix(".nc").exists():
            raise
        write(item, path.with_suffix(".nc"))
        raise InputError(f"{str(error).rstrip('.')}; the result is kept in {path.stem}.nc.") from None
    return str(path)


def _shown(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.5g}"
    return value if isinstance(value, str) else json.dumps(value)
