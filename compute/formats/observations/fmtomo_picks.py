"""FMTOMO's picks: teleseismic residuals (.ttr), and wide-angle times in files that a list of shots names.

Read by hand, since no library reads them.
"""

import re
from pathlib import Path, PurePosixPath

import numpy as np
import xarray as xr

from compute.formats.files.fortran import Lines, numbers_per_line
from compute.formats.files.input_file import InputFile
from compute.formats.normalise.axes import check_degrees
from compute.formats.normalise.point_dataset import dataset_of
from compute.formats.observations.kinds import (
    TELESEISMIC,
    WIDE_ANGLE,
)
from compute.formats.observations.pick_tables import wide_angle_phase
from compute.formats.options import Reading

__all__: list[str] = []

_ENTRY = re.compile(r"^\s*\d+\s+\d+\s+([\w.+-]+)\s*$", re.MULTILINE)
_PHASE_ENDING = re.compile(r"p(g|m|n|mp)$")


def _is_residuals(source: InputFile) -> bool:
    return numbers_per_line(source, 4) == [1, 3, None, 5] and len(source.first_lines[2].split()) == 1


def _is_shot_list(source: InputFile) -> bool:
    return numbers_per_line(source, 4) == [1, 3, 1, None] and bool(_ENTRY.match(source.first_lines[3]))


def _is_times(source: InputFile) -> bool:
    return numbers_per_line(source, 2) == [1, 5] and bool(_PHASE_ENDING.search(source.suffix))


def detect(source: InputFile) -> bool:
    return _is_times(source) or _is_residuals(source) or _is_shot_list(source)


def partners(path: Path) -> list[Path]:
    """The files that a list of shots names, beside it or in the folder "picks"."""
    source = InputFile(path, path.name)
    if path.suffix != ".in" or not _is_shot_list(source):
        return []
    folders = (path.parent, path.parent / "picks")
    files = (folder / name for name in _ENTRY.findall(source.opening) for folder in folders)
    return [file for file in files if file.is_file()]


def _picks(lines: Lines, count: int, value: str) -> dict[str, np.ndarray]:
    rows = lines.rows(count, 5, "latitude, longitude, depth, time and error")
    latitude, longitude, depth, values, error = rows.T
    lines.finish()
    check_degrees(longitude, latitude, lines.reading)
    return {
        "longitude": longitude,
        "latitude": latitude,
        "elevation": 0.0 - depth,
        value: values,
        "error": error,
    }


def _repeated(count: int, **values: object) -> dict[str, np.ndarray]:
    return {name: np.full(count, value) for name, value in values.items()}


def _residuals(source: InputFile, reading: Reading) -> xr.Dataset:
    lines = Lines(source, reading)
    (count,) = lines.whole_numbers(1, "the number of picks")
    (north, east, depth) = lines.numbers(3, "the event's position")
    phase = lines.text("the phase").strip()
    event = _repeated(
        count, event=source.stem, event_longitude=east, event_latitude=north, event_depth=depth, phase=phase
    )
    return dataset_of(TELESEISMIC, **_picks(lines, count, "residual"), **event)


def _shots(source: InputFile, files: dict[str, InputFile], reading: Reading) -> list[xr.Dataset]:
    lines = Lines(source, reading)
    found = []
    unnamed = dict.fromkeys(name for name, file in files.items() if _is_times(file))
    (shots,) = lines.whole_numbers(1, "the number of shots")
    for shot in range(1, shots + 1):
        north, east, depth = lines.numbers(3, "a shot's latitude, longitude and depth")
        (file_count,) = lines.whole_numbers(1, "the shot's number of files")
        for _ in range(file_count):
            path, *_, name = lines.text("a file's name").split()
            if name not in files:
                raise lines.reading.error(f"names {name} on line {lines.number}; give that file with it")
            own = Lines(files[name], reading)
            unnamed.pop(name, None)
            (count,) = own.whole_numbers(1, "the number of picks")
            ending = _PHASE_ENDING.search(name.lower())
            phase = wide_angle_phase(ending[0] if ending else path, reading)
            place = _repeated(
                count, shot=str(shot), shot_longitude=east, shot_latitude=north, shot_depth=depth, phase=phase
            )
            found.append(dataset_of(WIDE_ANGLE, **_picks(own, count, "travel_time"), **place))
    if unnamed:
        lines.reading.note(
            f"It does not name {len(unnamed)} files of times, such as {next(iter(unnamed))}; they "
            "were left out."
        )
    lines.reading.note(
        "Phases are named by the files' endings (pg, pm, pn), or else by their path numbers and --phases."
    )
    return found


def read(sources: list[InputFile], reading: Reading) -> list[xr.Dataset]:
    files = {PurePosixPath(source.name).name: source for source in sources}
    residuals = [_residuals(source, reading) for source in sources if _is_residuals(source)]
    times = []
    for source in filter(_is_shot_list, sources):
        times += _shots(source, files, reading)
    if not (residuals or times):
        raise reading.error(
            "holds times but not their shot; give it together with the list of shots (sourceswa.in)"
        )
    return [xr.concat(datasets, "point") for datasets in (residuals, times) if datasets]
