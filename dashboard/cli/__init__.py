"""The command line: its own options, and how a failure is reported."""

import sys
from typing import Annotated

import typer

from compute.errors import InputError
from compute.resources import version
from dashboard.cli.table import LazyCommands

app = typer.Typer(cls=LazyCommands, no_args_is_help=True, pretty_exceptions_enable=False)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"mohoscope {version()}")
        raise typer.Exit


_VERSION = typer.Option(
    "--version", callback=_print_version, is_eager=True, help="Show the version and exit."
)


@app.callback()
def mohoscope(show_version: Annotated[bool, _VERSION] = False) -> None:
    """Browse, cut, test and invert models of the crust and upper mantle."""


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
