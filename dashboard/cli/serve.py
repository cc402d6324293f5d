"""The command that serves the dashboard."""

import errno
import logging
import threading
import time
import webbrowser
from pathlib import Path
from typing import Annotated, Any

import typer

from compute.errors import InputError
from compute.formats import limits
from dashboard.features.library.commands import import_for_serving
from dashboard.preloading import preload
from dashboard.settings import Settings
from dashboard.terminal.options import with_read_options
from dashboard.terminal.output import warn
from dashboard.traffic.shares import THREADS
from dashboard.workspace import processes

_USUAL_PORT = 8050


@with_read_options
def serve(
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FILE...]", help="Each is stored in the library, and the first shown"),
    ] = None,
    host: Annotated[str, typer.Option(help="The address to listen on")] = "127.0.0.1",
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="By default 8050, or the next that is free")
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser")] = True,
    *,
    options: dict[str, Any],
) -> None:
    """Serve the dashboard, with a worker for its studies."""
    from dashboard.access.guard import is_loopback
    from dashboard.app import create_app

    settings = Settings()
    application = create_app(settings, hosted=not is_loopback(host)).server
    page = import_for_serving(files or [], options)
    preload()
    server = _listen(application, host, port)
    threading.Thread(target=_keep_worker, args=(settings,), daemon=True).start()
    name = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    if ":" in name:
        name = f"[{name}]"
    address = f"http://{name}:{_bound_port(server)}{settings.prefix}/{page}"
    warn(f"Mohoscope is at {address} (Ctrl+C stops it)")
    if browser:
        webbrowser.open(address)
    server.run()


def _keep_worker(settings: Settings) -> None:
    while True:
        with processes.start("dashboard.worker", settings, "--child") as worker:
            worker.wait()
        time.sleep(2)


def _listen(application: Any, host: str, port: int | None) -> Any:
    import waitress

    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # A short queue is no news.

    for candidate in range(_USUAL_PORT, _USUAL_PORT + 20) if port is None else [port]:
        try:
            return waitress.create_server(
                application,
                host=host,
                port=candidate,
                threads=THREADS,
                channel_request_lookahead=1,  # Or a client's hanging up goes unseen.
                max_request_body_size=limits.FILE_BYTES + 1,
                clear_untrusted_proxy_headers=False,  # The guard and MOHOSCOPE_PROXIES see to those.
            )
        except (OSError, ValueError) as error:
            if getattr(error, "errno", None) != errno.EADDRINUSE:
                raise InputError(
                    f"Cannot listen on {host}:{candidate} ({error}): check --host and --port."
                ) from None
    raise InputError(f"Port {candidate} is in use: stop what listens there, or choose another with --port.")


def _bound_port(server: Any) -> int:
    if hasattr(server, "effective_port"):
        return server.effective_port
    _, port = server.effective_listen[0]  # A name such as localhost has several addresses.
    return port
