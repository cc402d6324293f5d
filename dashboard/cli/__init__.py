"""The command line: the table of commands, and how a failure is reported."""

import sys
from collections.abc import Callable

import typer

from compute.errors import InputError
from dashboard.cli import (
    compare,
    delays,
    draw,
    hosting,
    misfit,
    query,
    receivers,
    serve,
    studies,
    teleseismic,
    transfer,
)

app = typer.Typer(
    help="Browse, cut, test and invert models of the crust and upper mantle.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

_COMMANDS: dict[str, Callable[..., None]] = {
    "serve": serve.serve,
    "info": query.info,
    "sample": query.sample,
    "section": draw.section,
    "map": draw.draw_map,
    "misfit": misfit.misfit,
    "rank": misfit.rank,
    "compare": compare.compare,
    "compose": compare.compose,
    "hk": receivers.hk,
    "migrate": receivers.migrate,
    "rays": receivers.rays,
    "fit": receivers.fit,
    "reject": receivers.reject,
    "delay-map": teleseismic.delay_map,
    "corrections": teleseismic.corrections,
    "delays": delays.delays,
    "example": studies.example,
    "run": studies.run,
    "demo": studies.demo,
    "import": transfer.import_files,
    "export": transfer.export,
    "worker": hosting.worker,
    "backup": hosting.backup,
}
for name, command in _COMMANDS.items():
    app.command(name)(command)
app.add_typer(hosting.user, name="user")


def main(arguments: list[str] | None = None) -> None:
    """Bad input exits with 2 and one sentence."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # A Windows pipe has no κ.
            stream.reconfigure(errors="replace")
    try:
        sys.exit(app(arguments, prog_name="mohoscope", standalone_mode=False) or 0)
    except typer.Abort:
        sys.exit(130)
    except InputError as error:
        sentence = str(error)
    except OSError as error:
        sentence = f"{error.filename or 'A file'}: {error.strerror or error}; check the path and the disk."
    except Exception as error:
        if not hasattr(error, "format_message"):  # Typer keeps its usage errors in a private module.
            raise
        sentence = error.format_message() and f"{error.format_message().rstrip('.')}; see --help."
    print(sentence, file=sys.stderr)
    sys.exit(2)
