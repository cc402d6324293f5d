"""What any kind of observations holds, in a few numbers."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from compute.contracts.observations import Observations
from compute.earth.geodesy import Region

__all__: list[str] = []


class Quantity(NamedTuple):
    name: str
    unit: str
    given: int  # values
    span: str


def count_of(data: Observations) -> tuple[int, str]:
    """How many there are, and what one is called."""
    sizes = data.dataset.sizes
    dims = data.dataset["longitude"].dims if "longitude" in data.dataset else tuple(sizes)
    return int(np.prod([sizes[dim] for dim in dims])), str(dims[0]) if len(dims) == 1 else "node"


def region_of(data: Observations) -> Region | None:
    """None if nothing has a place."""
    if "longitude" not in data.dataset or data.dataset["longitude"].isnull().all():
        return None
    longitude, latitude = data.dataset["longitude"], data.dataset["latitude"]
    return Region(
        float(longitude.min()), float(longitude.max()), float(latitude.min()), float(latitude.max())
    )


def rejections_of(data: Observations) -> Counter[str]:
    """How many are rejected, for each reason."""
    reasons = data.dataset["rejected"].values.ravel().tolist() if "rejected" in data.dataset else []
    return Counter(reason for reason in reasons if reason and isinstance(reason, str))


def quantities_of(data: Observations) -> list[Quantity]:
    found = []
    for name, array in data.dataset.data_vars.items():
        values = array.values
        given = values[values != ""] if values.dtype.kind in "OUT" else values[array.notnull().values]
        if given.size and name not in ("longitude", "latitude", "rejected"):
            found.append(Quantity(str(name), str(array.attrs.get("units", "")), given.size, _span(given)))
    return found


def _span(values: np.ndarray) -> str:
    if values.dtype.kind in "OUT":
        distinct = list(dict.fromkeys(map(str, values)))
        more = f" and {len(distinct) - 3:,} more" if len(distinct) > 3 else ""
        return ", ".join(distinct[:3]) + more
    ends = values.min(), values.max()
    low, high = (str(end)[:19] if values.dtype.kind == "M" else f"{float(end):.5g}" for end in ends)
    return low if low == high else f"{low} to {high}"
