"""Reads the lines of a Fortran program's input one by one, and names the line that is wrong.

Written by hand, since NumPy's and pandas' readers take one table, and these files change their shape
from line to line.
"""

import re
from typing import NamedTuple

import numpy as np

from compute.formats.files.input_file import InputFile
from compute.formats.options import Reading

__all__: list[str] = []

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"


def numbers_of(line: str) -> list[float] | None:
    """None unless the line holds numbers and nothing else."""
    words = line.replace(",", " ").split()
    if not all(re.fullmatch(NUMBER, word) for word in words):
        return None
    return [float(re.sub("[dD]", "e", word)) for word in words]


def numbers_per_line(source: InputFile, count: int) -> list[int | None]:
    """How many numbers each of the first lines holds; None for a line with other words."""
    lines = map(numbers_of, source.first_lines[:count])
    return [None if numbers is None else len(numbers) for numbers in lines]


class _Line(NamedTuple):
    number: int
    text: str


class Lines:
    """The lines that are neither blank nor comments."""

    def __init__(self, source: InputFile, reading: Reading) -> None:
        self.reading = reading.of(source.name)
        numbered = enumerate(source.lines(self.reading), 1)
        self._lines = [
            _Line(number, line.rstrip())
            for number, line in numbered
            if line.strip() and not line.lstrip().startswith("#")
        ]
        self._next = 0

    def __bool__(self) -> bool:
        return self._next < len(self._lines)

    @property
    def number(self) -> int:
        """Of the line last read."""
        return self._lines[self._next - 1].number

    def text(self, what: str) -> str:
        if not self:
            raise self.reading.error(f"ends where {what} should follow, so it is truncated; copy it again")
        self._next += 1
        return self._lines[self._next - 1].text

    def ahead(self, count: int) -> list[str]:
        """Up to ``count`` of the next lines, which stay unread."""
        return [line.text for line in self._lines[self._next : self._next + count]]

    def skip(self, count: int) -> None:
        self._next += count

    def numbers(self, count: int, what: str) -> list[float]:
        """The first ``count`` numbers of the next line."""
        found = numbers_of(self.text(what))
        if found is None or len(found) < count:
            raise self.fault(what)
        return found[:count]

    def whole_numbers(self, count: int, what: str) -> list[int]:
        found = self.numbers(count, what)
        if not all(number.is_integer() and number >= 0 for number in found):
            raise self.fault(what)
        return [int(number) for number in found]

    def rows(self, rows: int, count: int, what: str) -> np.ndarray:
        return np.array([self.numbers(count, what) for _ in range(rows)]).reshape(rows, count)

    def finish(self) -> None:
        """Refuse numbers past the end that the counts gave."""
        if self and numbers_of(self.text("")) is not None:
            raise self.reading.error(
                f"goes on at line {self.number}, past the count that it gives; mend the count"
            )

    def fault(self, what: str) -> Exception:
        return self.reading.error(f"should have {what} on line {self.number}; mend that line")
