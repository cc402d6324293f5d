"""One column or variable as a file gives it, and its signs of no data."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from compute.formats.normalise import names
from compute.formats.options import Reading

__all__: list[str] = []

_FILLS: set[float] = {999, 9999, 32767, 99999, 999999, 9999999}
_FILLS |= {-999, -999.25, -999.9, -999.99, -9999, -32767, -32768, -99999, -999999}
_GROUND = re.compile(
    r"(below|beneath|from|relative to) (the )?(local |free )?(ground|surface|topograph|station)"
)
_ABSURD = 1e29
_MOST_FILLS = 4  # at each end of the range


@dataclass(frozen=True)
class Variable:
    """Values as a file gives them. `attrs` may hold `units`, `long_name` and `positive`."""

    name: str
    values: np.ndarray
    attrs: dict[str, Any] = field(default_factory=dict)

    @property
    def parsed(self) -> names.Name:
        return names.parse(self.name)

    @property
    def quantity(self) -> str | None:
        return self.parsed.quantity

    @property
    def unit(self) -> str | None:
        stated = names.parse_unit(str(self.attrs.get("units", "")))
        described = re.search(r"[(\[]([^)\]]*)[)\]]|\bin (\S+)", self.description)
        return stated or self.parsed.unit or (names.parse_unit(described[0]) if described else None)

    @property
    def description(self) -> str:
        keys = ("long_name", "standard_name", "display_name", "description")
        return " ".join(str(self.attrs[key]) for key in keys if key in self.attrs)

    @property
    def from_ground(self) -> bool:
        return _GROUND.search(f"{self.name} {self.description}".lower().replace("_", " ")) is not None


def typical(values: np.ndarray) -> np.ndarray:
    """Up to some 100,000 of the finite values, spread over the array."""
    step = max(1, round((values.size / 1e5) ** (1 / max(values.ndim, 1))))
    sample = np.atleast_1d(values[(slice(None, None, step),) * values.ndim])
    sample = sample[np.isfinite(sample)]
    return sample if sample.size else values[np.isfinite(values)][:100_000]


def blank_fills(values: np.ndarray, reading: Reading) -> np.ndarray:
    """Floats, with NaN for infinities and for the usual signs of no data. Changes `values` where it can."""
    if values.dtype.kind != "f" or not values.dtype.isnative or values.dtype.itemsize < 4:
        fits_single = values.dtype.itemsize <= 2 or values.dtype.str[1:] == "f4"
        values = values.astype(np.float32 if fits_single else float)
    elif not values.flags.writeable:
        values = values.copy()
    if reading.options.fill is not None:
        values[values == values.dtype.type(reading.options.fill)] = np.nan
    for extreme in (np.fmax, np.fmin):
        for _ in range(_MOST_FILLS):
            worst = extreme.reduce(values, axis=None, initial=np.nan)
            absurd = abs(worst) > _ABSURD
            if not absurd and not any(abs(worst - fill) < 1e-3 for fill in _FILLS):
                break
            where = values == worst
            # A sea floor at -999 m has neighbours of nearly that depth; a fill stands alone.
            next_worst = extreme.reduce(values, axis=None, where=~where, initial=np.nan)
            if not absurd and abs(next_worst / worst - 1) < 0.5 and next_worst not in _FILLS:
                break
            values[where] = np.nan
            reading.note(f"The value {worst:g} was taken to mean no data.")
    return values
