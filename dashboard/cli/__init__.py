"""The command line: the features' commands and the administrator's, and how a failure is reported."""

import sys
from collections.abc import Callable

import typer

from compute.errors import InputError
from dashboard import features
from dashboard.cli import hosting, serve

app = typer.Typer(
    help="Browse, cut, test and invert models of the crust and upper mantle.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

_COMMANDS: dict[str, Callable[..., None]] = {
    "serve": serve.serve,
    **features.commands(),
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
