"""A heavy request, from its wait for a slot to its last byte. A browser may leave it and ask again."""

import logging
import queue
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

from compute import disk
from dashboard.errors import DISK_FULL, FAILED, Refusal
from dashboard.traffic.limits import Abandoned, Limits
from dashboard.traffic.messages import End, Head, HeavyRequest, Message, Order, Progress
from dashboard.traffic.shares import THREADS, busy
from dashboard.traffic.sides import LOOK_EVERY_SECONDS, Slots

_MOST_TASKS = THREADS // 2  # Each may hold a server thread, and the rest are for light requests.
_MOST_OF_ONE_CALLER = 4
_PATIENCE_SECONDS = 15  # for a client that neither asks again nor reads on
_PIECE_BYTES = 1 << 17  # A slow client shows that it is there by taking one.


class Task:
    def __init__(self, who: str, request: HeavyRequest, limits: Limits, slots: Slots) -> None:
        self.who = who
        self.request = request
        self.progress = Progress("Waiting for earlier requests")
        self._limits = limits
        self._slots = slots
        self._outbox: queue.Queue[Message | Refusal] = queue.Queue(maxsize=2)
        self.is_sending = False
        self._taking_head = threading.Lock()
        self._is_abandoned = False
        self._last_asked = time.monotonic()
        threading.Thread(target=self._run, daemon=True).start()

    @property
    def is_over(self) -> bool:
        """A download that has stalled is given up only for the sake of someone who needs its slot."""
        is_silent = time.monotonic() - self._last_asked > _PATIENCE_SECONDS
        if is_silent and (not self.is_sending or self._slots.are_awaited):
            self.abandon()
        return self._is_abandoned

    def abandon(self) -> None:
        self._is_abandoned = True

    def head(self) -> Head | None:
        """The status and the headers, or None after a short wait for them."""
        with self._taking_head:
            if self.is_sending:  # Two readers would each get some of the pieces.
                raise Refusal("The answer went to another request with this ticket: ask again.", 409)
            message = self._take()
            self.is_sending = isinstance(message, Head)
        if isinstance(message, End):
            raise Refusal(FAILED, 500)
        return message if isinstance(message, Head) else None

    def body(self) -> Iterator[bytes]:
        """If it is cut short it raises, so that the connection breaks and no part passes for the whole."""
        while not isinstance(message := self._take(), End):
            if isinstance(message, bytes):
                for start in range(0, len(message), _PIECE_BYTES):
                    self._last_asked = time.monotonic()
                    yield message[start : start + _PIECE_BYTES]
        if not message.is_whole:
            raise Refusal(FAILED, 500)

    def _take(self) -> Message | None:
        if self._is_abandoned:
            raise Refusal("The request was given up: ask again.", 409)
        self._last_asked = time.monotonic()
        try:
            message = self._outbox.get(timeout=LOOK_EVERY_SECONDS)
        except queue.Empty:
            return None
        if isinstance(message, Refusal):
            raise message
        return message

    def _run(self) -> None:
        with suppress(Abandoned):
            try:
                self._relay()
            except Refusal as refusal:
                self._put(refusal)
            except Exception as error:
                logging.getLogger(__name__).exception("A heavy request failed")
                self._put(Refusal(DISK_FULL, 507) if disk.says_full(error) else Refusal(FAILED, 500))

    def _relay(self) -> None:
        with (
            self._slots.taken(self.who, self._limits.megabytes, self._check_wanted) as side,
            tempfile.TemporaryDirectory(prefix="mohoscope-", ignore_cleanup_errors=True) as scratch,
            closing(
                side.answer(Order(self.request, self._limits, Path(scratch)), self._check_wanted)
            ) as said,
        ):
            self.progress = Progress("Starting")
            for message in said:
                if isinstance(message, Progress):
                    self.progress = message
                elif not isinstance(message, End):
                    self._put(message)
        self._put(message)  # The client hears of the end only when all is tidied away.

    def _put(self, message: Message | Refusal) -> None:
        while True:
            with suppress(queue.Full):
                return self._outbox.put(message, timeout=LOOK_EVERY_SECONDS)
            self._check_wanted()

    def _check_wanted(self) -> None:
        if self.is_over:
            raise Abandoned


class Tasks:
    """Those under way, by their callers and tickets."""

    def __init__(self, slots: Slots) -> None:
        self._slots = slots
        self._tasks: dict[tuple[str, str], Task] = {}
        self._lock = threading.Lock()

    def find(self, who: str, ticket: str) -> Task | None:
        """One that is still waited for. Once it is being sent, its connection speaks for it."""
        task = self._tasks.get((who, ticket))
        return task if task and not (task.is_over or task.is_sending) else None

    def start(self, who: str, ticket: str, request: HeavyRequest, limits: Limits) -> Task:
        with self._lock:
            self._tasks = {key: task for key, task in self._tasks.items() if not task.is_over}
            if sum(task.who == who for task in self._tasks.values()) >= _MOST_OF_ONE_CALLER:
                raise busy()
            if len(self._tasks) >= _MOST_TASKS:
                raise Refusal("The server is busy with other heavy requests: try again shortly.", 503, 2)
            task = self._tasks[who, ticket] = Task(who, request, limits, self._slots)
        return task
