"""The MOD file that SIMULPS and tomoDD share: counts, the nodes along each axis, and blocks of values.

Read by hand, since no library reads it and its fields of fixed width may touch.
"""

import re
from typing import NamedTuple

import numpy as np

from compute.formats import limits
from compute.formats.files.input_file import InputFile
from compute.formats.options import Reading

__all__: list[str] = []

_FIRST_LINE = re.compile(r"\s*(1(?:\.0*)?|0?\.0{0,2}10*)\s+(\d+)\s+(\d+)\s+(\d+)(\s.*)?")
_LIST_OF_NODES = re.compile(r"\s*(\d+\s*){0,4}")
_NODE_WIDTH = 6  # characters
_VALUE_WIDTH = 5
_SECOND_IS_RATIO = 2.3  # the greatest median of a second block that is Vp/Vs


class Heading(NamedTuple):
    shape: tuple[int, ...]  # along x, y and z
    axes: list[np.ndarray]
    lists: list[str]  # the lines of fixed and linked nodes, and the zeros or blanks that end them
    rest: list[str]

    @property
    def is_in_degrees(self) -> bool:
        """Kilometres count from an origin within the grid. The outer nodes may be far-off padding."""
        x, y, _ = (axis[1:-1] if len(axis) > 3 else axis for axis in self.axes)
        is_about_zero = x[0] <= 0 <= x[-1] and y[0] <= 0 <= y[-1]
        return bool(not is_about_zero and np.abs(x).max() <= 360 and np.abs(y).max() <= 90)

    @property
    def is_of_simulps(self) -> bool:
        """Only SIMULPS has a list of fixed nodes, which a line of zeros or a blank one ends."""
        return any(map(str.strip, self.lists)) or (bool(self.lists) and not self.is_in_degrees)


def heading_of(lines: list[str]) -> Heading | None:
    lines = [line for line in lines if not line.startswith("#")]
    filled = (index for index, line in enumerate(lines) if line.strip())
    at = next(filled, None)
    first = None if at is None else _FIRST_LINE.fullmatch(lines[at].rstrip())
    if first is None:
        return None
    shape = tuple(map(int, first.group(2, 3, 4)))
    nodes: list[float] = []
    end = 0
    for index in filled:
        if len(nodes) >= sum(shape):
            break
        try:
            nodes += _numbers_on(lines[index].rstrip(), _NODE_WIDTH)
        except ValueError:
            return None
        end = index + 1
    if min(shape) < 2 or len(nodes) < sum(shape):
        return None
    axes = np.split(np.array(nodes[: sum(shape)]), np.cumsum(shape[:2]))
    start = next((i for i in range(end, len(lines)) if not _LIST_OF_NODES.fullmatch(lines[i])), len(lines))
    return Heading(shape, axes, lines[end:start], lines[start:])


def detected_heading(source: InputFile) -> Heading | None:
    """A table may begin as a MOD file does, but its rows do not go on as three ascending axes."""
    heading = heading_of(source.opening.split("\n"))
    if heading is None:
        return None
    has_zeros = any(line.split() == ["0"] * 3 for line in heading.lists)
    return heading if has_zeros or all((np.diff(axis) > 0).all() for axis in heading.axes) else None


def read_blocks(source: InputFile, reading: Reading) -> tuple[Heading, np.ndarray]:
    """The values as (block, z, y, x)."""
    heading = heading_of(source.lines(reading))
    if heading is None:
        raise reading.error("does not begin with a MOD file's counts and nodes; check that it is one")
    limits.check_cells(source.name, heading.shape)
    values: list[float] = []
    for line in heading.rest:
        try:
            values += _numbers_on(line.rstrip(), _VALUE_WIDTH)
        except ValueError:
            raise reading.error(f"has the line {line.strip()[:40]!r} among its numbers; mend it") from None
    count = int(np.prod(heading.shape))
    if len(values) not in (count, 2 * count):
        raise reading.error(
            f"has {len(values):,} values where its {' × '.join(map(str, heading.shape))} nodes need "
            f"{count:,}, so it is truncated or damaged; copy it again"
        )
    return heading, np.reshape(values, (-1, *heading.shape[::-1]))


def second_field(block: np.ndarray) -> str:
    return "vpvs" if np.median(block) < _SECOND_IS_RATIO else "vs"


def _numbers_on(line: str, width: int) -> list[float]:
    """In free format or, where they touch, in fields of `width` characters counted from the line's end."""
    try:
        return [float(word) for word in line.replace(", ", " ").split()]
    except ValueError:
        ends = reversed(range(len(line), 0, -width))
        return [float(line[max(end - width, 0) : end]) for end in ends]
