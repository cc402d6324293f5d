"""Whether a request's client has hung up. WSGI has no way to ask, but each server has its own."""

import selectors
import socket
from collections.abc import Mapping
from typing import Any


def has_hung_up(environ: Mapping[str, Any]) -> bool:
    """The request's body must have been read."""
    if ask := environ.get("waitress.client_disconnected"):
        return ask()
    connection = environ.get("gunicorn.socket")
    if connection is None:
        return False
    try:
        with selectors.DefaultSelector() as selector:
            selector.register(connection, selectors.EVENT_READ)
            return bool(selector.select(0)) and not connection.recv(1, socket.MSG_PEEK)
    except ValueError:  # A socket with TLS cannot be peeked at.
        return False
    except OSError:
        return True
