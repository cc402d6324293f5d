"""Lets a map or a section remember its model, so that its figure can fade what that does not resolve."""

from dataclasses import dataclass
from typing import Any, Self

import xarray as xr

__all__: list[str] = []

_KEY = "cut_from"


@dataclass(frozen=True)
class _Origin:
    """It is neither copied nor pickled with the dataset, since the model may be a thousand times its size."""

    model: Any

    def __deepcopy__(self, _: dict[int, Any]) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return _Origin, (None,)


def cut_from(model: Any, dataset: xr.Dataset) -> xr.Dataset:
    dataset.encoding[_KEY] = _Origin(model)
    return dataset


def origin_of(dataset: xr.Dataset) -> Any:
    """The Model, or None."""
    return dataset.encoding.get(_KEY, _Origin(None)).model
