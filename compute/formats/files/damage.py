"""One clear error for whatever damaged bytes make a library raise."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from compute.errors import InputError

__all__: list[str] = []


@contextmanager
def as_input_error(name: str, predicate: str) -> Iterator[None]:
    """Damaged bytes can make the libraries beneath a reader raise anything at all."""
    try:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            yield
    except InputError:
        raise
    except MemoryError:
        raise InputError(f"{name} does not fit in this machine's memory; crop or thin it first.") from None
    except Exception as error:
        raise InputError(
            f"{name} {predicate}; check that it is whole, or save it in another format."
        ) from error
