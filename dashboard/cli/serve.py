"""The command that serves the dashboard."""

import errno
import webbrowser
from typing import Annotated, Any

import typer

from compute.errors import InputError
from dashboard.cli.output import warn

_USUAL_PORT = 8050


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on")] = "127.0.0.1",
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="By default 8050, or the next that is free")
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser")] = True,
) -> None:
    """Serve the dashboard."""
    from dashboard.app import create_app

    server = _listen(create_app().server, host, port)
    name = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    bound = server.effective_port if hasattr(server, "effective_port") else server.effective_listen[0][1]
    address = f"http://{f'[{name}]' if ':' in name else name}:{bound}/"
    warn(f"Mohoscope is at {address} (Ctrl+C stops it)")
    if browser:
        webbrowser.open(address)
    server.run()


def _listen(application: Any, host: str, port: int | None) -> Any:
    import waitress

    for candidate in range(_USUAL_PORT, _USUAL_PORT + 20) if port is None else [port]:
        try:
            return waitress.create_server(application, host=host, port=candidate, threads=8)
        except (OSError, ValueError) as error:
            if getattr(error, "errno", None) != errno.EADDRINUSE:
                raise InputError(
                    f"Cannot listen on {host}:{candidate} ({error}): check --host and --port."
                ) from None
    raise InputError(f"Port {candidate} is in use: stop what listens there, or choose another with --port.")
