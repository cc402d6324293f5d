"""rayinvr's picks (tx.in), whose distances are laid along a great circle.

Read by hand, since no library reads them.
"""

from typing import NamedTuple

import numpy as np
import xarray as xr

from compute.formats.files.fortran import Lines, numbers_of
from compute.formats.files.input_file import InputFile
from compute.formats.normalise import ribbon
from compute.formats.normalise.point_dataset import dataset_of
from compute.formats.observations.kinds import WIDE_ANGLE
from compute.formats.observations.pick_tables import wide_angle_phase
from compute.formats.options import Reading

__all__: list[str] = []

_SHOT_CODE = 0
_END_CODE = -1


class _Row(NamedTuple):
    """In a shot's row, the time is 1 or -1 for the side on which its receivers lie."""

    distance: float
    time: float
    error: float
    code: float


def detect(source: InputFile) -> bool:
    rows = [numbers_of(line) or [] for line in source.first_lines[:2]]
    if [len(row) for row in rows] != [4, 4] or "," in source.first_lines[0]:
        return False
    shot, pick = (_Row(*row) for row in rows)
    is_shot = abs(shot.time) == 1 and shot.error == 0 and shot.code == _SHOT_CODE
    return is_shot and pick.code >= 0 and pick.code.is_integer()


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    lines = Lines(source, reading)
    picks = []
    shot = np.nan
    while True:
        row = _Row(*lines.numbers(4, "a distance, a time, an error and a code (-1 at the end)"))
        if row.code == _END_CODE:
            break
        if row.code == _SHOT_CODE:
            shot = row.distance
        else:
            picks.append([shot, *row])
    if not picks:
        raise reading.error("has shots but no picks; check that it is the right file")
    shots, distance, time, error, codes = np.array(picks).T
    phases = {code: wide_angle_phase(f"{code:g}", reading) for code in np.unique(codes)}
    if unnamed := [name for name in phases.values() if name.isdecimal()]:
        reading.note(
            f"The phase codes {', '.join(unnamed)} have no names, so nothing predicts them; set "
            "--phases, as in 1=Pg,2=PmP, or with rayinvr's ray codes, as in 3=4.1."
        )
    line = ribbon.line_of(reading)
    longitude, latitude = line.locate(distance)
    shot_longitude, shot_latitude = line.locate(shots)
    return dataset_of(
        WIDE_ANGLE,
        longitude=longitude,
        latitude=latitude,
        phase=[phases[code] for code in codes],
        shot=[f"{at:g} km" for at in shots],
        shot_longitude=shot_longitude,
        shot_latitude=shot_latitude,
        travel_time=time,
        error=error,
    )
