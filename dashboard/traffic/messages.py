"""What the web process and a side process say to each other, pickled on the pipes between them.

An Order is answered by any Progress, a Head, the body as bytes, and an End.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from dashboard.caller import Caller
from dashboard.traffic.limits import Limits


@dataclass(frozen=True)
class HeavyRequest:
    """A request that the guard has let through. It carries no cookie or token."""

    caller: Caller
    method: str
    origin: str
    path: str
    query: bytes
    headers: dict[str, str]
    body: bytes


@dataclass(frozen=True)
class Order:
    """Temporary files go in ``scratch``, which the web process removes however the work ends."""

    request: HeavyRequest
    limits: Limits
    scratch: Path

    @property
    def mark(self) -> Path:
        """A file that exists for as long as the answer is wanted."""
        return self.scratch / "wanted"


class Progress(NamedTuple):
    stage: str
    done: float | None = None


class Head(NamedTuple):
    status: int
    headers: list[tuple[str, str]]


class End(NamedTuple):
    is_whole: bool


Message = Progress | Head | bytes | End
