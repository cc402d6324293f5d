"""The grids (.gdf) of the calculation service of ICGEM, at GFZ Potsdam."""

import re

import numpy as np
import xarray as xr

from compute.formats.files.input_file import InputFile
from compute.formats.normalise.axes import check_degrees
from compute.formats.normalise.variable import Variable
from compute.formats.observations.gravity import at_points
from compute.formats.options import Reading

__all__: list[str] = []

_END = "end_of_head"
# Each functional's quantity. Without a height of its own, it stands for the values on the ground.
_FUNCTIONALS = {
    "gravity_anomaly_bg": "bouguer",
    "gravity_anomaly": "free_air",
    "gravity_anomaly_cl": "free_air",
    "gravity_anomaly_sa": "free_air",
    "gravity_disturbance": "disturbance",
    "gravity_disturbance_sa": "disturbance",
}


def detect(source: InputFile) -> bool:
    return bool(re.search(rf"^\s*{_END}", source.opening, re.MULTILINE)) and "gridstep" in source.opening


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    text = source.utf8(reading).decode()
    head, _, body = text.partition(_END)
    lines = [line.split() for line in head.splitlines() if line.strip() and not line.lstrip().startswith("#")]
    header = {words[0]: words[1] for words in lines if len(words) > 1}
    names = next((words for words in lines if words[:2] == ["longitude", "latitude"]), [])
    functional = header.get("functional", "")
    if functional not in _FUNCTIONALS or len(names) < 3:
        raise reading.error(
            f"holds {functional or 'no functional'}; have ICGEM calculate gravity_disturbance, "
            "gravity_anomaly or gravity_anomaly_bg"
        )
    rows = _rows(body, head.count("\n") + 1, len(names), reading)
    if len(rows) != int(header.get("number_of_gridpoints", len(rows))) or _ends_within_a_value(
        body, len(names)
    ):
        raise reading.error(
            f"stops after {len(rows):,} of its points, so it is truncated or changed; copy it again"
        )
    longitude, latitude, *own_height, values = rows.T
    check_degrees(longitude, latitude, reading)
    values[values == float(header.get("gapvalue", "nan"))] = np.nan

    height = float(header.get("height_over_ell", 0))
    if not own_height and not height and not reading.options.height:
        reading.note("The values are on the ellipsoid or the geoid, and were taken to hold on the ground.")
        reading = reading.with_options(height="ground")
    if functional == "gravity_anomaly_bg":
        reading.note("ICGEM's Bouguer anomaly takes the relief as a plate, so it lacks a terrain correction.")
    variables = [
        Variable(_FUNCTIONALS[functional], values, {"units": header.get("unit", "")}),
        Variable("height", own_height[0] if own_height else np.full(len(values), height), {"units": "m"}),
    ]
    credit = f"{header.get('modelname', 'A gravity model')}, from ICGEM (GFZ Potsdam)"
    return at_points(longitude, latitude, variables, reading).assign_attrs(citation=credit)


def _rows(body: str, first_line: int, width: int, reading: Reading) -> np.ndarray:
    """`body` begins with the rest of the header's last line."""
    rows = []
    for number, line in enumerate(body.split("\n")[1:], first_line + 1):
        if not (cells := line.split()) or cells[0].startswith("#"):
            continue
        try:
            rows.append([float(cell) for cell in cells])
        except ValueError:
            cells = []
        if len(cells) != width:
            raise reading.error(f"does not have {width} numbers in line {number}; copy it again")
    return np.array(rows).reshape(-1, width)


def _ends_within_a_value(body: str, width: int) -> bool:
    """The values are written with a fixed number of decimals."""
    cells = body[-400:].split()
    if body[-1:].isspace() or len(cells) <= width:
        return False
    last, before = (len(cells[index].partition(".")[2]) for index in (-1, -1 - width))
    return last < before
