"""The table of commands. Each is imported only when it is asked for, so that help waits for no science."""

import pkgutil
from typing import Any, NamedTuple

import typer
from typer.core import TyperGroup


class _Row(NamedTuple):
    """``home`` names a function, or a Typer of subcommands, within `dashboard`."""

    home: str
    summary: str


COMMANDS = {
    "serve": _Row("cli.serve:serve", "Serve the dashboard."),
    "info": _Row("features.explore.commands.query:info", "What was read of a model or observations."),
    "sample": _Row("features.explore.commands.query:sample", "A field's value at one point."),
    "section": _Row("features.explore.commands.draw:section", "A vertical section along a profile."),
    "map": _Row("features.explore.commands.draw:draw_map", "A map of a surface, or of a volume at a depth."),
    "compare": _Row("features.compare.commands:compare", "The difference, mean, spread or votes of models."),
    "compose": _Row("features.compare.commands:compose", "One model from the parts of several."),
    "misfit": _Row("features.misfit.commands:misfit", "How well a model fits observations."),
    "rank": _Row("features.misfit.commands:rank", "Rank models on the points that they all cover."),
    "hk": _Row("features.receivers.commands:hk", "Crustal thickness and Vp/Vs, by H-κ stacking."),
    "migrate": _Row("features.receivers.commands:migrate", "A common-conversion-point section."),
    "rays": _Row("features.receivers.commands:rays", "Trace the P-to-S rays through a model."),
    "harmonics": _Row("features.receivers.commands:harmonics", "How traces change with back-azimuth."),
    "fit": _Row("features.receivers.commands:fit", "Fit one column to a station's receiver functions."),
    "reject": _Row("features.receivers.commands:reject", "List traces, or reject some by hand."),
    "delay-map": _Row("features.teleseismic.commands:delay_map", "A map of a crust's teleseismic delays."),
    "corrections": _Row("features.teleseismic.commands:corrections", "Crustal corrections for an array."),
    "delays": _Row("features.delays.commands:delays", "A bulletin's delays against any model."),
    "example": _Row("features.studies.commands:example", "Print a commented recipe."),
    "run": _Row("features.studies.commands:run", "Run a study from a recipe."),
    "demo": _Row("features.studies.commands:demo", "Run a publication's experiment."),
    "import": _Row("features.library.commands:import_files", "Store files in the library."),
    "export": _Row("features.library.commands:export", "Write an item, or a part of it, in any format."),
    "worker": _Row("cli.hosting:worker", "Run the queued studies."),
    "backup": _Row("cli.hosting:backup", "Archive the library, accounts, links and jobs."),
    "user": _Row("cli.hosting:user", "Accounts for a hosted instance."),
}


class LazyCommands(TyperGroup):
    """Lists the commands by their summaries, and loads the one that is to be run, explained or completed."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self._is_listing = False
        for name, row in COMMANDS.items():
            self.add_command(TyperGroup(name=name, help=row.summary))

    def list_commands(self, ctx: Any) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if self._is_listing or cmd_name not in COMMANDS:
            return super().get_command(ctx, cmd_name)
        return _loaded(cmd_name)

    def format_help(self, ctx: Any, formatter: Any) -> None:
        self._is_listing = True
        super().format_help(ctx, formatter)

    def shell_complete(self, ctx: Any, incomplete: str) -> Any:
        self._is_listing = True
        return super().shell_complete(ctx, incomplete)


def _loaded(name: str) -> Any:
    found = pkgutil.resolve_name(f"dashboard.{COMMANDS[name].home}")
    if isinstance(found, typer.Typer):
        return typer.main.get_group(found)
    single = typer.Typer(add_completion=False)
    single.command(name)(found)
    return typer.main.get_command(single)
