"""Vertical displacement with its earthquake's moment tensor, as observations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from compute.contracts import Observations
from compute.errors import InputError
from compute.surface.sources import Source

__all__: list[str] = []

KIND = "waveforms"


@dataclass(frozen=True)
class Record:
    """``samples`` are in m, positive up, ``dt`` s apart from ``start`` s after the source's time."""

    source: Source
    station: str
    longitude: float
    latitude: float
    start: float
    dt: float
    samples: np.ndarray

    @property
    def place(self) -> tuple[float, float]:
        return self.longitude, self.latitude

    @property
    def time(self) -> np.ndarray:
        return self.start + self.dt * np.arange(len(self.samples))

    @property
    def label(self) -> str:
        return f"{self.source.name} at {self.station}"


_OWN = ("station", "longitude", "latitude", "start", "dt")


def pack(records: Sequence[Record], **attrs: object) -> Observations:
    """The records end to end in ``samples``, with the ``length`` of each."""
    rows = [
        {
            **record.source.row(),
            **{name: getattr(record, name) for name in _OWN},
            "length": len(record.samples),
        }
        for record in records
    ]
    variables = {name: ("record", np.array([row[name] for row in rows])) for name in rows[0]}
    variables["samples"] = (
        "sample",
        np.concatenate([record.samples for record in records], dtype=np.float32),
    )
    return Observations(xr.Dataset(variables, attrs={"kind": KIND, **attrs}))


def unpack(data: Observations) -> list[Record]:
    if data.kind != KIND:
        raise InputError(
            f"{data.title} holds {data.kind}, not waveforms: read the records with --kind waveforms."
        )
    table = data.dataset.drop_dims("sample").to_dataframe()
    runs = np.split(data.dataset["samples"].values, np.cumsum(table["length"].to_numpy())[:-1])
    return [
        Record(Source.of_row(row), samples=run, **{name: row[name] for name in _OWN})
        for row, run in zip(table.to_dict("records"), runs, strict=True)
    ]
