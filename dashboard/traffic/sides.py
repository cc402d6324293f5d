"""The side processes, as the web process sees them. dashboard/worker/side.py is their own end."""

import pickle
import queue
import threading
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager, suppress

from dashboard.errors import Refusal
from dashboard.settings import Settings
from dashboard.traffic.messages import End, Message, Order
from dashboard.workspace import processes

LOOK_EVERY_SECONDS = 0.1
IDLE_SECONDS = 300  # after which a side process gives its memory back
_STOPPING_SECONDS = 1.0  # for which work may look for a checkpoint before it is killed
_DIED = "The process for this request ended, perhaps for lack of memory: try again, or ask for less."


class SideProcess:
    def __init__(self, settings: Settings, hosted: bool) -> None:
        self._process = processes.start("dashboard.worker.side", settings, piped=True)
        self._inbox: queue.Queue[Message | None] = queue.Queue(maxsize=2)  # None follows the last.
        self._is_ended = False
        self._idle_since = time.monotonic()
        threading.Thread(target=self._listen, daemon=True).start()
        self._send((settings, hosted))

    def is_fit(self, megabytes: float) -> bool:
        """Whether it can take an order with this limit: it is alive, and not full of earlier work."""
        is_fresh = time.monotonic() - self._idle_since < IDLE_SECONDS - 10
        is_alive = not self._is_ended and self._process.poll() is None
        return is_alive and is_fresh and processes.usage_of(self._process).megabytes < megabytes / 2

    def answer(self, order: Order, check_wanted: Callable[[], None]) -> Generator[Message, None, None]:
        """Its messages, up to the End. If they are not all taken, the work is stopped."""
        before = processes.usage_of(self._process).seconds
        order.mark.touch()
        self._send(order)
        message = None
        try:
            while not isinstance(message, End):
                check_wanted()
                used = processes.usage_of(self._process)
                order.limits.check_use(used.seconds - before, used.megabytes)
                if (message := self._receive()) is not None:
                    yield message
                elif self._is_ended:
                    raise Refusal(_DIED, 503)
        finally:
            if not isinstance(message, End):
                self._stop(order)
            self._idle_since = time.monotonic()

    def kill(self) -> None:
        self._process.kill()
        while not self._is_ended:
            self._receive()

    def _stop(self, order: Order) -> None:
        order.mark.unlink(missing_ok=True)
        deadline = time.monotonic() + _STOPPING_SECONDS
        while time.monotonic() < deadline and not self._is_ended:
            if isinstance(self._receive(), End):
                return
        self.kill()

    def _send(self, message: object) -> None:
        assert self._process.stdin
        with suppress(OSError, ValueError):  # It has died, as the listener will tell.
            pickle.dump(message, self._process.stdin)
            self._process.stdin.flush()

    def _receive(self) -> Message | None:
        try:
            message = self._inbox.get(timeout=LOOK_EVERY_SECONDS)
        except queue.Empty:
            return None
        self._is_ended = message is None
        return message

    def _listen(self) -> None:
        assert self._process.stdout
        with suppress(OSError, EOFError, pickle.UnpicklingError), self._process:
            while True:
                self._inbox.put(pickle.load(self._process.stdout))
        self._inbox.put(None)


class Slots:
    """A few side processes, started when they are needed. A caller has one at a time, in order of asking."""

    def __init__(self, settings: Settings, hosted: bool) -> None:
        self._settings = settings
        self._hosted = hosted
        self._idle: list[SideProcess] = []
        self._holders: set[str] = set()
        self._waiting: dict[object, str] = {}  # who asked, by their place in the line
        self._changed = threading.Condition()

    @property
    def are_awaited(self) -> bool:
        return bool(self._waiting)

    @contextmanager
    def taken(self, who: str, megabytes: float, check_wanted: Callable[[], None]) -> Iterator[SideProcess]:
        side = self._wait_for_turn(who, check_wanted)
        try:
            if side and not side.is_fit(megabytes):
                side.kill()
                side = None
            side = side or SideProcess(self._settings, self._hosted)
            yield side
        finally:
            with self._changed:
                self._holders.remove(who)
                if side:
                    self._idle.append(side)
                self._changed.notify_all()

    def close(self) -> None:
        with self._changed:
            while self._idle:
                self._idle.pop().kill()

    def _wait_for_turn(self, who: str, check_wanted: Callable[[], None]) -> SideProcess | None:
        place = object()
        with self._changed:
            self._waiting[place] = who
            try:
                while self._next_place() is not place:
                    self._changed.wait(LOOK_EVERY_SECONDS)
                    check_wanted()
            finally:
                del self._waiting[place]
            self._holders.add(who)
            return self._idle.pop() if self._idle else None

    def _next_place(self) -> object:
        if len(self._holders) >= self._settings.heavy_at_once:
            return None
        return next((place for place, who in self._waiting.items() if who not in self._holders), None)
