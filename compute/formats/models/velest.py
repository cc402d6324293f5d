"""VELEST's 1-D model: a title, then for P and perhaps for S a count and rows of velocity, top and damping.

Read by hand, since no library reads it.
"""

import re
from itertools import pairwise

import numpy as np
import xarray as xr

from compute.formats.files.fortran import NUMBER, Lines
from compute.formats.files.input_file import InputFile
from compute.formats.models.depth_column import of_layers
from compute.formats.normalise.variable import Variable
from compute.formats.options import Reading

__all__: list[str] = []

_COUNT = re.compile(r"\s*(\d{1,3})(\s+[^\d\s.+-].*)?\s*")
_LAYER = re.compile(rf"\s*({NUMBER})[\s,]+({NUMBER})[\s,]+{NUMBER}(\s*[^\d\s.+-].*)?\s*")
_OWN_WORDS = re.compile(r"vel, ?depth, ?vdamp|[PS]-VELOCITY MODEL", re.IGNORECASE)
_POSSIBLE_VELOCITY = (0.1, 14.0)  # km/s


def _start(lines: list[str]) -> int | None:
    """The line of the first count, which a layer follows. The title may be blank."""
    pairs = enumerate(pairwise(lines[:5]))
    return next((at for at, (one, two) in pairs if _COUNT.fullmatch(one) and _LAYER.fullmatch(two)), None)


def detect(source: InputFile) -> bool:
    start = _start(source.first_lines)
    if start is None:
        return False
    if _OWN_WORDS.search(source.opening):
        return True
    count = int(source.first_lines[start].split()[0])
    layers = [_LAYER.fullmatch(line) for line in source.first_lines[start + 1 : start + 1 + count]]
    if len(layers) < 2 or not all(layers):
        return False
    velocity, top = np.array([layer.group(1, 2) for layer in layers if layer], dtype=float).T
    slowest, fastest = _POSSIBLE_VELOCITY
    are_tops = top[0] <= 0 and (np.diff(top) > 0).all()
    return bool(are_tops and slowest < velocity.min() and velocity.max() < fastest)


def read(source: InputFile, reading: Reading) -> xr.Dataset:
    lines = Lines(source, reading)
    start = _start(lines.ahead(5)) or 0
    lines.skip(start)
    blocks = {"vp": _block(lines)}
    if lines and _COUNT.fullmatch(lines.ahead(1)[0]):
        blocks["vs"] = _block(lines)
    lines.finish()
    if len(blocks) == 1 and _is_of_s(source, reading):
        blocks = {"vs": blocks["vp"]}
    tops = np.unique(np.concatenate([own for _, own in blocks.values()]))
    values = {}
    for name, (velocity, own) in blocks.items():
        layer = np.maximum(np.searchsorted(own, tops, side="right") - 1, 0)
        values[name] = Variable(name, velocity[layer])
    return of_layers(tops, values, reading)


def _is_of_s(source: InputFile, reading: Reading) -> bool:
    if reading.stated_field:
        return reading.stated_field == "vs"
    words = source.opening.upper()
    return "S-VELOCITY MODEL" in words and "P-VELOCITY MODEL" not in words


def _block(lines: Lines) -> tuple[np.ndarray, np.ndarray]:
    """The velocities and the tops of one wave's layers."""
    count = _COUNT.fullmatch(lines.text("the number of layers"))
    if count is None or not int(count[1]):
        raise lines.fault("the number of layers")
    rows: list[tuple[float, float]] = []
    for _ in range(int(count[1])):
        layer = _LAYER.fullmatch(lines.text("a layer"))
        if layer is None:
            raise lines.fault("a velocity, a depth and a damping")
        if rows and float(layer[2]) < rows[-1][1]:
            raise lines.fault("a depth below that of the layer before")
        rows.append((float(layer[1]), float(layer[2])))
    velocity, top = np.array(rows).T
    return velocity, top
