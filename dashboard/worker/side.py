"""A side process: it answers the web process's heavy requests, one at a time, with the same application."""

import logging
import os
import pickle
import shutil
import sys
import tempfile
import threading
import time
from typing import IO, TYPE_CHECKING
from urllib.parse import quote

from compute import costs
from dashboard.traffic.light import SHARED
from dashboard.traffic.limits import Abandoned
from dashboard.traffic.messages import End, Head, Message, Order, Progress
from dashboard.traffic.sides import IDLE_SECONDS, LOOK_EVERY_SECONDS
from dashboard.workspace.processes import die_with_parent, yield_to_pages

if TYPE_CHECKING:
    import flask

_PIECE_BYTES = 1 << 20


class _Answer:
    """The messages on one order, and the meter of its work."""

    def __init__(self, order: Order, pipe: IO[bytes]) -> None:
        self.order = order
        self._pipe = pipe
        self._progress = Progress("Working")
        self._reported = 0.0

    def expect(self, cost: costs.Cost) -> None:
        self.order.limits.check_estimate(cost)
        if cost.seconds > SHARED.estimated_seconds / 2 or cost.megabytes > SHARED.megabytes:
            self._progress = Progress(cost.work)
            self._reported = 0
        self.advance(None)

    def advance(self, done: float | None) -> None:
        if done is not None:
            self._progress = self._progress._replace(done=done)
        if time.monotonic() - self._reported > LOOK_EVERY_SECONDS:
            self._reported = time.monotonic()
            self._say_if_wanted(self._progress)

    def give(self, server: "flask.Flask") -> None:
        is_whole = False
        try:
            with costs.metered(self):
                self._respond(server)
            is_whole = True
        except Abandoned:
            pass
        except Exception:
            logging.exception("A heavy request failed")
        self._say(End(is_whole))

    def _respond(self, server: "flask.Flask") -> None:
        from werkzeug.test import EnvironBuilder, run_wsgi_app
        from werkzeug.wsgi import ClosingIterator, FileWrapper

        self.advance(None)
        request = self.order.request
        headers = list(request.headers.items())
        environ = EnvironBuilder(
            quote(request.path), request.origin, method=request.method, headers=headers, data=request.body
        ).get_environ()
        environ["QUERY_STRING"] = request.query.decode("latin-1")
        environ["mohoscope.caller"] = request.caller
        environ["wsgi.file_wrapper"] = lambda file, _: FileWrapper(file, _PIECE_BYTES)
        body, status, answered = run_wsgi_app(server, environ)
        try:
            self._say_if_wanted(Head(int(status.split()[0]), list(answered)))
            for piece in body:
                self._say_if_wanted(piece)
        finally:
            ClosingIterator(body).close()

    def _say_if_wanted(self, message: Message) -> None:
        if not self.order.mark.exists():
            raise Abandoned
        self._say(message)

    def _say(self, message: Message) -> None:
        pickle.dump(message, self._pipe)
        self._pipe.flush()


def _next_order() -> Order:
    """Standard input is read only while nothing else runs, as Windows requires."""
    retiring = threading.Timer(IDLE_SECONDS, os._exit, [0])
    retiring.start()
    try:
        return pickle.load(sys.stdin.buffer)
    finally:
        retiring.cancel()


def main() -> None:
    order = None

    def tidy() -> None:
        if order:
            shutil.rmtree(order.scratch, ignore_errors=True)

    die_with_parent(tidy)
    yield_to_pages()
    pipe = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # What a library prints must not get into the pipe.
    try:
        settings, hosted = pickle.load(sys.stdin.buffer)
        order = _next_order()

        from dashboard.app import create_side_app

        server = create_side_app(settings, hosted=hosted).server
        while True:
            tempfile.tempdir = str(order.scratch)
            _Answer(order, pipe).give(server)
            order = _next_order()
    except (EOFError, BrokenPipeError):  # The web process has gone.
        tidy()
        os._exit(0)


if __name__ == "__main__":
    main()
