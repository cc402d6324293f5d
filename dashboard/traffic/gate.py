"""After the guard, every request that may cost anything is here answered, moved aside or refused."""

import functools
import secrets
import time
import weakref
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any

import flask
from flask import request

from compute import costs
from dashboard.caller import caller, visitor
from dashboard.errors import Refusal
from dashboard.services import Services
from dashboard.traffic.connection import has_hung_up
from dashboard.traffic.light import PRIVATE, SHARED, LightMeter, TooHeavy
from dashboard.traffic.limits import Abandoned, Limits
from dashboard.traffic.messages import HeavyRequest
from dashboard.traffic.shares import Debts, Threads
from dashboard.traffic.sides import Slots
from dashboard.traffic.tasks import Task, Tasks
from dashboard.ui.downloads import after_sending

# A client that names its request with this header is told of the progress, and sends the request again.
TICKET = "Mohoscope-Ticket"
_REPORT_AFTER_SECONDS = 1.0
_FORWARDED_HEADERS = ("Content-Type", "Accept", "Accept-Encoding")
_DASH_FILES = ("/_dash-component-suites/", "/_favicon.ico")


class Gate:
    def __init__(self, services: Services, hosted: bool) -> None:
        self._settings = services.settings
        self._rates = services.rates
        self._threads = Threads()
        self._debts = Debts()
        slots = Slots(services.settings, hosted)
        self._tasks = Tasks(slots)
        self.close = weakref.finalize(self, slots.close)

    def install(self, server: flask.Flask) -> None:
        """Around every route that the server has by now."""
        for endpoint, view in server.view_functions.items():
            server.view_functions[endpoint] = self._around(view)
        server.add_url_rule("/tickets/<ticket>", "give_up", self._give_up, methods=["DELETE"])

    def _around(self, view: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(view)
        def gated(**parts: str) -> Any:
            answer = functools.partial(view, **parts)
            return answer() if _is_free() else self._admit(answer)

        return gated

    def _give_up(self, ticket: str) -> tuple[str, int]:
        if task := self._tasks.find(visitor(), ticket):
            task.abandon()
        return "", 204

    def _admit(self, answer: Callable[[], Any]) -> flask.Response:
        self._spend_rate()
        request.get_data()  # Until it is read, a hang-up cannot be seen behind it.
        with ExitStack() as holding:
            holding.enter_context(self._threads.held(visitor()))
            holding.enter_context(self._debts.charging(visitor(), time.thread_time))
            try:
                response = self._answer(answer, holding)
            except Abandoned:
                raise Refusal("The client has hung up.", 499) from None
            if response.is_streamed:
                after_sending(response, holding.pop_all().close)
            return response

    def _spend_rate(self) -> None:
        is_api = request.path.startswith("/api/")
        kind = "api" if is_api else "pages"
        most = self._settings.api_per_minute if is_api else self._settings.pages_per_minute
        self._rates.spend(
            f"{kind} {visitor()}", most, 60, f"requests (the limit is {most} a minute)", shared=is_api
        )

    def _answer(self, answer: Callable[[], Any], holding: ExitStack) -> flask.Response:
        who = visitor()
        # What an editor changes must be done once, so it is never asked for again.
        ticket = "" if _is_edit() else request.headers.get(TICKET, "")[:64]
        if task := self._tasks.find(who, ticket):
            if task.request != _heavy_request():
                raise Refusal(f"This {TICKET} is another request's: give each its own.", 400)
            return _relayed(task, holding, may_report=True)
        limits = Limits.of_request(self._settings, caller())
        with self._threads.running(who), suppress(TooHeavy):
            is_crowding = self._debts.is_crowding(who) and not _is_edit()
            if not is_crowding:
                return _in_this_thread(answer, limits)
        task = self._tasks.start(who, ticket or secrets.token_hex(), _heavy_request(), limits)
        if is_crowding:  # So that they stay aside for as long as they keep on.
            holding.enter_context(self._debts.charging(who, time.monotonic))
        return _relayed(task, holding, may_report=bool(ticket))


def _in_this_thread(answer: Callable[[], Any], limits: Limits) -> flask.Response:
    if _has_left():
        raise Abandoned
    is_private = caller().may("editor") and not caller().name
    with costs.metered(LightMeter(PRIVATE if is_private else SHARED, limits, _has_left)):
        return flask.make_response(answer())


def _is_free() -> bool:
    """The ways in and out, the page's own files, and uploads, of which a folder makes thousands."""
    return flask.g.access == "stranger" or request.method == "PUT" or request.path.startswith(_DASH_FILES)


def _is_edit() -> bool:
    return flask.g.access == "editor"


def _has_left() -> bool:
    """A save goes through though its tab is closed."""
    return not _is_edit() and has_hung_up(request.environ)


def _heavy_request() -> HeavyRequest:
    return HeavyRequest(
        caller=caller(),
        method=request.method,
        origin=request.host_url,
        path=request.script_root + request.path,
        query=request.query_string,
        headers={name: request.headers[name] for name in _FORWARDED_HEADERS if name in request.headers},
        body=request.get_data(),
    )


def _relayed(task: Task, holding: ExitStack, *, may_report: bool) -> flask.Response:
    """The task's answer, after which it ends with ``holding``; or, if it ``may_report``, its progress."""
    deadline = time.monotonic() + _REPORT_AFTER_SECONDS
    ending = holding.enter_context(ExitStack())
    ending.callback(task.abandon)
    while (head := task.head()) is None:
        if _has_left():
            raise Abandoned
        if may_report and time.monotonic() > deadline:
            ending.pop_all()
            return flask.make_response(task.progress._asdict(), 202)
    response = flask.Response(task.body(), head.status, head.headers)
    if response.is_json or head.status != 200:
        response.make_sequence()  # Only a file is worth the streaming.
    return response
