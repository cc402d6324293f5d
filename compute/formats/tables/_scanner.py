"""A strict scanner for long tables of plain numbers. It gives up at anything else."""

import numpy as np

from compute.jit import kernel

_LINE_FEED, _RETURN, _SPACE, _TAB, _HASH, _PLUS, _MINUS, _ZERO = map(ord, "\n\r \t#+-0")
_E, _N, _A = map(ord, "ena")
_LOWER_CASE = 32
_POWERS = np.array([float(f"1e{power}") for power in range(309)])
_MOST_DIGITS = 10**17


@kernel
def count_lines(text: np.ndarray) -> int:
    count = 1
    for index in range(len(text)):
        count += text[index] == _LINE_FEED
    return count


@kernel
def scan(text: np.ndarray, delimiter: int, mark: int, columns: np.ndarray) -> int | np.int64:
    """Fill `columns` (width, lines) and return the number of rows, or ~offset at an irregular one.

    `text` must end with a line feed. A delimiter that is a space stands for any white space.
    """
    width = len(columns)
    end = np.uint64(len(text))
    # Unsigned indices spare Numba's check for negative ones.
    one = np.uint64(1)
    two = np.uint64(2)
    at = np.uint64(0)
    row = 0
    column = 0
    while at < end:
        byte = text[at]
        while byte in (_SPACE, _RETURN) or (byte == _TAB and delimiter != _TAB):
            at += one
            byte = text[at]
        if column == 0 and byte in (_LINE_FEED, _HASH):
            while text[at] != _LINE_FEED:
                at += one
            at += one
            continue

        if byte == delimiter or (byte == _LINE_FEED and delimiter != _SPACE):
            value = np.nan
        elif byte | _LOWER_CASE == _N:
            if text[at + one] | _LOWER_CASE != _A or text[at + two] | _LOWER_CASE != _N:
                return ~np.int64(at)
            value = np.nan
            at += two + one
        else:
            sign = -1.0 if byte == _MINUS else 1.0
            if byte in (_MINUS, _PLUS):
                at += one
            first = at
            digits = 0
            power = 0
            while _ZERO <= text[at] <= _ZERO + 9:
                if digits >= _MOST_DIGITS:
                    return ~np.int64(at)
                digits = 10 * digits + (text[at] - _ZERO)
                at += one
            if text[at] == mark:
                first += one
                at += one
                while _ZERO <= text[at] <= _ZERO + 9:
                    if digits < _MOST_DIGITS:
                        digits = 10 * digits + (text[at] - _ZERO)
                        power -= 1
                    at += one
            if at == first:
                return ~np.int64(at)
            if text[at] | _LOWER_CASE == _E:
                at += one
                direction = -1 if text[at] == _MINUS else 1
                if text[at] in (_MINUS, _PLUS):
                    at += one
                first = at
                exponent = 0
                while _ZERO <= text[at] <= _ZERO + 9 and exponent < 1000:
                    exponent = 10 * exponent + (text[at] - _ZERO)
                    at += one
                power += direction * exponent
                if at == first:
                    return ~np.int64(at)
            if abs(power) >= len(_POWERS):
                return ~np.int64(at)
            # One rounding of two exact numbers: up to 15 digits, this is what Python's float gives.
            value = sign * (digits / _POWERS[-power] if power < 0 else digits * _POWERS[power])
        columns[column, row] = value
        column += 1

        after = at
        while text[at] in (_SPACE, _RETURN) or (text[at] == _TAB and delimiter != _TAB):
            at += one
        if column == width:
            if text[at] != _LINE_FEED:
                return ~np.int64(at)
            at = at + one
            row = row + 1
            column = 0
        elif text[at] == delimiter:
            at += one
        elif delimiter != _SPACE or at == after:
            return ~np.int64(at)
    return row
