"""What one file gave, before the files are joined."""

from dataclasses import dataclass

import xarray as xr

__all__: list[str] = []


@dataclass(frozen=True)
class Part:
    file: str
    dataset: xr.Dataset
    plate: str = ""
    outline: str = ""

    @property
    def kind(self) -> str:
        return str(self.dataset.attrs.get("kind", "model"))
