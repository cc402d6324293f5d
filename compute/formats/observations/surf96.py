"""Dispersion curves in the SURF96 format of Computer Programs in Seismology (Herrmann 2013)."""

import re

import numpy as np
import xarray as xr

from compute.formats.files.fortran import Lines, numbers_of
from compute.formats.files.input_file import InputFile
from compute.formats.observations.dispersion import CURVES, finished, given_origin
from compute.formats.options import Reading

__all__: list[str] = []


def detect(source: InputFile) -> bool:
    return any(line.upper().startswith("SURF96") for line in source.first_lines[:3])


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    lines = Lines(source, reading)
    rows = []
    while lines:
        words = lines.text("").upper().split()
        if words[0] == "SURF96" and words[2:3] == ["G"]:
            reading.note("Attenuation coefficients were left out.")
            continue
        numbers = numbers_of(" ".join(words[4:8])) or []
        if len(numbers) < 4 or not re.fullmatch(r"SURF96 [RL] [CU] \w \d\d?", " ".join(words[:5])):
            raise lines.fault(
                "SURF96, R or L, C or U, a flag, the mode, the period, the velocity and its error"
            )
        rows.append(
            ("love" if words[1] == "L" else "rayleigh", int(words[2] == "U"), int(numbers[0]), *numbers[1:])
        )
    names = ("wave", "group", "mode", "period", "velocity", "error")
    columns = {name: np.array([row[index] for row in rows]) for index, name in enumerate(names)}
    return finished(CURVES, columns | given_origin(len(rows), reading), reading)
