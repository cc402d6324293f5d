"""Dispersion curves in the SURF96 format of Computer Programs in Seismology (Herrmann 2013).

Read by hand, since ObsPy has no reader for it.
"""

import re
from typing import NamedTuple

import numpy as np
import xarray as xr

from compute.formats.files.fortran import Lines, numbers_of
from compute.formats.files.input_file import InputFile
from compute.formats.observations.dispersion_data import dispersion_of, given_origin
from compute.formats.observations.kinds import (
    CURVES,
)
from compute.formats.options import Reading

__all__: list[str] = []


class _Measurement(NamedTuple):
    wave: str
    group: int
    mode: int
    period: float
    velocity: float
    error: float


def detect(source: InputFile) -> bool:
    return any(line.upper().startswith("SURF96") for line in source.first_lines[:3])


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    lines = Lines(source, reading)
    rows = []
    while lines:
        words = lines.text("").upper().split()
        if words[0] == "SURF96" and words[2:3] == ["G"]:
            reading.note("Attenuation coefficients were left out.")
        else:
            rows.append(_measurement(words, lines))
    columns = {name: np.array([getattr(row, name) for row in rows]) for name in _Measurement._fields}
    return dispersion_of(CURVES, columns | given_origin(len(rows), reading), reading)


def _measurement(words: list[str], lines: Lines) -> _Measurement:
    codes = re.fullmatch(r"SURF96 (?P<wave>[RL]) (?P<type>[CU]) \w \d\d?", " ".join(words[:5]))
    numbers = numbers_of(" ".join(words[4:8])) or []
    if not codes or len(numbers) < 4:
        raise lines.fault("SURF96, R or L, C or U, a flag, the mode, the period, the velocity and its error")
    mode, period, velocity, error = numbers
    wave = "love" if codes["wave"] == "L" else "rayleigh"
    return _Measurement(wave, int(codes["type"] == "U"), int(mode), period, velocity, error)
