"""Work says what it will cost before it allocates, and lets itself be stopped while it runs.

A server listens with a Meter, which may raise from any of these calls. Elsewhere they do nothing.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Protocol, TypeVar

__all__: list[str] = []

_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Cost:
    """Seconds on one core, and megabytes at the peak; a factor of three is close enough.

    ``work`` starts a sentence, as "Stacking 900 traces" does, and ``cure`` ends one.
    """

    work: str
    seconds: float = 0
    megabytes: float = 0
    cure: str = "ask for less"


class Meter(Protocol):
    def expect(self, cost: Cost) -> None: ...

    def advance(self, done: float | None) -> None:
        """``done`` is the share of the work that was last expected, if it is known."""


_METER: ContextVar[Meter | None] = ContextVar("meter", default=None)


@contextmanager
def metered(meter: Meter) -> Iterator[None]:
    token = _METER.set(meter)
    try:
        yield
    finally:
        _METER.reset(token)


def expect(work: str, *, seconds: float = 0, megabytes: float = 0, cure: str = Cost.cure) -> None:
    """Call it ahead of work that grows with its input. The request may be begun again in another process."""
    if meter := _METER.get():
        meter.expect(Cost(work, seconds, megabytes, cure))


def checkpoint(done: float | None = None) -> None:
    """A place at which the work may be stopped."""
    if meter := _METER.get():
        meter.advance(done)


def steps(items: Collection[_Item]) -> Iterator[_Item]:
    """The items of a long loop, with a checkpoint before each."""
    for index, item in enumerate(items):
        checkpoint(index / len(items))
        yield item


def commit() -> None:
    """Call it before anything stored is changed: from here on, the work is neither stopped nor repeated."""
    _METER.set(None)
