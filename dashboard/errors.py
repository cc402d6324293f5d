"""A request that is sound, but that cannot be granted."""

from compute.errors import InputError

__all__: list[str] = []


class Refusal(InputError):
    """Reported like bad input, but with an HTTP status of its own and the seconds to wait, if any."""

    def __init__(self, sentence: str, status: int, wait: int = 0) -> None:
        super().__init__(sentence)
        self.status = status
        self.wait = wait


DISK_FULL = "The server's disk is full: empty the bin or free other space. What was stored is safe."
FAILED = "Mohoscope failed at this step; the server's log has the details."
REDIS_STOPPED = "Redis does not answer, so no job can be queued: start it, or unset REDIS_URL."
