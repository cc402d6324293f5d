"""What one request may take, and the sentences that refuse more."""

from dataclasses import dataclass
from typing import Self

from compute.costs import Cost
from dashboard.caller import Caller
from dashboard.errors import Refusal
from dashboard.settings import Settings


class Abandoned(BaseException):
    """Nobody waits for the answer any more. Like KeyboardInterrupt, it passes every `except Exception`."""


@dataclass(frozen=True)
class Limits:
    """``prefix`` is that of the variables that set them."""

    minutes: float
    megabytes: float
    prefix: str

    @classmethod
    def of_request(cls, settings: Settings, caller: Caller) -> Self:
        """An editor could start a job, and so may take as much as one."""
        if caller.may("editor"):
            return cls(settings.job_minutes, settings.job_megabytes, "MOHOSCOPE_JOB")
        return cls(settings.request_minutes, settings.request_megabytes, "MOHOSCOPE_REQUEST")

    def check_estimate(self, cost: Cost) -> None:
        if cost.megabytes > self.megabytes:
            raise self._too_large(f"{cost.work} would take about {cost.megabytes:,.0f} MB, past", cost.cure)
        if cost.seconds > 60 * self.minutes:
            raise self._too_long(f"{cost.work} would take about {_spoken(cost.seconds)}, past", cost.cure)

    def check_use(self, seconds: float, megabytes: float) -> None:
        if megabytes > self.megabytes:
            raise self._too_large("The request was stopped at", Cost.cure)
        if seconds > 60 * self.minutes:
            raise self._too_long("The request was stopped at", Cost.cure)

    def _too_large(self, cause: str, cure: str) -> Refusal:
        limit = f"{self.megabytes:,.0f} MB"
        return Refusal(f"{cause} the limit of {limit}: {cure}, or have {self.prefix}_MEGABYTES raised.", 400)

    def _too_long(self, cause: str, cure: str) -> Refusal:
        limit = _spoken(60 * self.minutes)
        return Refusal(f"{cause} the limit of {limit}: {cure}, or have {self.prefix}_MINUTES raised.", 400)


def _spoken(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds < 120 else f"{seconds / 60:,.0f} minutes"
