"""The ISC locator's list of stations: a code, the code that it stands for, latitude, longitude and metres.

Matched line by line and not read as a table, so that a damaged line costs only its own station.
"""

import re

import numpy as np
import xarray as xr

from compute.formats.files.input_file import InputFile
from compute.formats.normalise.axes import check_degrees
from compute.formats.normalise.point_dataset import dataset_of
from compute.formats.options import Reading

__all__: list[str] = []

_STATION = re.compile(r"(?P<code>[\w*-]+) *, *(?P<meant>[\w*-]+)" + r" *, *([-+]?\d+\.?\d*)" * 3)


def detect(source: InputFile) -> bool:
    lines = source.first_lines[:20]
    stations = [found for line in lines if (found := _STATION.fullmatch(line))]
    unaliased = sum(station["code"] == station["meant"] for station in stations)
    return len(stations) == len(lines) and unaliased > len(lines) / 2


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    rows = []
    damaged = []
    for number, text in enumerate(source.lines(reading), 1):
        if found := _STATION.fullmatch(text.strip()):
            rows.append(found.groups())
        elif text.strip():
            damaged.append(str(number))
    if damaged:
        reading.note(
            f"Lines that are not two codes and three numbers were left out: {', '.join(damaged[:10])}."
        )
    label, _, *numbers = zip(*rows, strict=True)
    latitude, longitude, metres = np.array(numbers, dtype=float)
    check_degrees(longitude, latitude, reading)
    return dataset_of(
        "stations", longitude=longitude, latitude=latitude, elevation=metres / 1000, label=label
    )
