"""What models and observations share: a dataset, a name, a credit and a fingerprint."""

import hashlib
from functools import cached_property
from typing import Self

import numpy as np
import xarray as xr

__all__: list[str] = []


class Item:
    """A named dataset, which nobody changes once it is wrapped."""

    def __init__(self, dataset: xr.Dataset) -> None:
        self.dataset = dataset

    def _text(self, attribute: str) -> str:
        return str(self.dataset.attrs.get(attribute, ""))

    @property
    def name(self) -> str:
        return self._text("name")

    @property
    def synthetic(self) -> bool:
        return self._text("synthetic").lower() in ("1", "1.0", "true")

    @property
    def title(self) -> str:
        """The name to show. Anything synthetic says so here."""
        title = self._text("title") or self.name or "Untitled"
        return f"{title} (synthetic)" if self.synthetic and "synthetic" not in title.lower() else title

    @property
    def citation(self) -> str:
        return self._text("citation")

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What was inferred when it was read or made."""
        return tuple(line for line in self._text("assumptions").splitlines() if line)

    @cached_property
    def digest(self) -> str:
        """A SHA-256 of the values, whatever the item is called."""
        digest = hashlib.sha256(f"{self._text('kind')} {self._text('crs')}".encode())
        for name in sorted(map(str, self.dataset.variables)):
            variable = self.dataset.variables[name]
            values = np.ascontiguousarray(variable.values)
            digest.update(f"{name} {variable.dims} {values.shape}".encode())
            is_text = values.dtype.kind in "OUST"
            digest.update(repr(values.tolist()).encode() if is_text else values.reshape(-1).view(np.uint8))  # type: ignore[arg-type]
        return digest.hexdigest()

    def with_attrs(self, **attrs: object) -> Self:
        """The same values under another ``name``, ``title`` or ``citation``."""
        return type(self)(self.dataset.assign_attrs(attrs))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.title!r} {dict(self.dataset.sizes)}>"
