"""Where a study's work is spread: over threads, or over a Dask cluster."""

import os
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager

from compute.errors import InputError
from dashboard.settings import Settings

__all__: list[str] = []


def threads_for(settings: Settings) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return settings.threads or cores or 1


@contextmanager
def executor_for(settings: Settings) -> Iterator[Executor]:
    if not settings.dask_scheduler:
        with ThreadPoolExecutor(threads_for(settings)) as threads:
            yield threads
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "MOHOSCOPE_DASK_SCHEDULER is set, but Dask is missing: install mohoscope[dask]."
        ) from None
    try:
        client = Client(settings.dask_scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            "The Dask scheduler does not answer: start it, or unset MOHOSCOPE_DASK_SCHEDULER."
        ) from None
    with client:
        yield client.get_executor(pure=False)
