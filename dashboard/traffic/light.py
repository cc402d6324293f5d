"""The meter of a request that runs in a server thread."""

import time
from collections.abc import Callable
from typing import NamedTuple

from compute.costs import Cost
from dashboard.traffic.limits import Abandoned, Limits

_LOOK_EVERY_SECONDS = 0.05
# A longer stretch between two checkpoints counts as this, since it is mostly a kernel's one compilation.
_LONGEST_STRETCH = 0.5


class TooHeavy(BaseException):
    """The request must leave the server's thread. It passes every `except Exception`."""


class Allowance(NamedTuple):
    """What a thread may take: by the estimates, and by the clock for work that has made none."""

    estimated_seconds: float
    megabytes: float
    measured_seconds: float


SHARED = Allowance(estimated_seconds=0.5, megabytes=150, measured_seconds=2)
# With one user, nobody else waits, and a side process takes some seconds to start.
PRIVATE = Allowance(estimated_seconds=3, megabytes=300, measured_seconds=5)


class LightMeter:
    def __init__(self, allowance: Allowance, limits: Limits, has_left: Callable[[], bool]) -> None:
        self._allowance = allowance
        self._limits = limits
        self._has_left = has_left
        self._estimated = 0.0
        self._measured = 0.0
        self._clock = time.thread_time()

    def expect(self, cost: Cost) -> None:
        self._limits.check_estimate(cost)
        self._estimated += cost.seconds
        if self._estimated > self._allowance.estimated_seconds or cost.megabytes > self._allowance.megabytes:
            raise TooHeavy
        self.advance(None)

    def advance(self, done: float | None) -> None:
        stretch = time.thread_time() - self._clock
        if stretch < _LOOK_EVERY_SECONDS:
            return
        self._clock += stretch
        self._measured += min(stretch, _LONGEST_STRETCH)
        if self._has_left():
            raise Abandoned
        if self._measured > self._allowance.measured_seconds:
            raise TooHeavy
