"""What models and observations share: a dataset, a name, a credit and a fingerprint."""

import hashlib
from typing import Self, TypeVar

import numpy as np
import xarray as xr

__all__: list[str] = []


class Item:
    """A named dataset. Whoever gets one from a public function has a copy of their own, and may change it."""

    def __init__(self, dataset: xr.Dataset) -> None:
        self.dataset = dataset
        self._is_shared = False
        self._kept_digest = ""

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

    @property
    def digest(self) -> str:
        """A SHA-256 of the values as they are now, whatever the item is called."""
        if not (self._is_shared and self._kept_digest):
            self._kept_digest = self._digest()
        return self._kept_digest

    def _digest(self) -> str:
        digest = hashlib.sha256(f"{self._text('kind')} {self._text('crs')}".encode())
        for name in sorted(map(str, self.dataset.variables)):
            variable = self.dataset.variables[name]
            values = np.ascontiguousarray(variable.values)
            digest.update(f"{name} {variable.dims} {values.shape}".encode())
            is_text = values.dtype.kind in "OUST"
            digest.update(repr(values.tolist()).encode() if is_text else values.reshape(-1).view(np.uint8))  # type: ignore[arg-type]
        return digest.hexdigest()

    def with_attrs(self, **attrs: object) -> Self:
        """The same values under other attributes.

        Parameters
        ----------
        **attrs
            Such as `name`, `title` or `citation`.

        Returns
        -------
        Model or Observations
            It shares its values with this one.

        Examples
        --------
        >>> mohoscope.open_model("epcrust").with_attrs(title="My start").title
        'My start'
        """
        return type(self)(self.dataset.assign_attrs(attrs))

    def copy(self) -> Self:
        """The same, with values of its own.

        Returns
        -------
        Model or Observations
            A change to it reaches no other.

        Examples
        --------
        >>> model = mohoscope.open_model("epcrust")
        >>> deeper = model.copy()
        >>> deeper.dataset["moho"] += 10
        >>> deeper.digest == model.digest
        False
        """
        return type(self)(self.dataset.copy(deep=True))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.title!r} {dict(self.dataset.sizes)}>"


_Item = TypeVar("_Item", bound=Item)


def shared(item: _Item) -> _Item:
    """Marks an item that nobody changes, as in a cache: what follows from its values is found only once."""
    item._is_shared = True
    return item
