"""Finding the table in a text: its delimiter, its header, and where its rows begin and end."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

from compute.formats.normalise import names
from compute.formats.options import Reading
from compute.formats.tables.cell_text import (
    COMMA_OR_SPACE,
    SPREADSHEET_ERROR,
    WHITESPACE,
    is_missing,
    is_number,
    split,
    split_remark,
)

__all__: list[str] = []

COMMENTS = ("#", "%", "!", "//", ">")
_SAMPLE_ROWS = 400
_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|median|count|std)\W*", re.IGNORECASE)
_SEVERAL_NUMBERS = re.compile(r"[-+.,\deE]+(\s+([-+.,\deE]+|nan))+", re.IGNORECASE)
TOUCHING_NUMBERS = re.compile(r"-?\d+\.\d+(-|\d\d)\d*\.\d{1,3}")  # 6.3015.00, but not the date 12.10.2020
_DIGITS = re.compile(r"[-.\d]+")
_HEADER_LINES = 40
_NUMBERED_NAME = re.compile(r'\s*"?#\d+"?[\s,;|]')


@dataclass(frozen=True)
class Layout:
    delimiter: str
    numeric: tuple[bool, ...]  # for each column
    errors: tuple[int, ...] = ()  # the columns whose cells begin with ±
    has_numbered_names: bool = True

    @property
    def width(self) -> int:
        return len(self.numeric)

    @property
    def spaced(self) -> bool:
        return self.delimiter in (WHITESPACE, COMMA_OR_SPACE)

    def cells(self, line: str) -> list[str]:
        return split(self.without_remark(line)[0], self.delimiter)

    def without_remark(self, line: str) -> tuple[str, str]:
        if line.lstrip().startswith("#") and self.is_numbered_name(line):
            text, remark = split_remark(line.lstrip()[1:], self.delimiter)
            return f"#{text}", remark
        return split_remark(line, self.delimiter)

    def fits(self, cells: list[str]) -> bool:
        """Whether these could be the cells of a row."""
        numbers = [cell for cell, numeric in zip(cells, self.numeric, strict=False) if numeric]
        are_numbers = all(is_number(cell) or is_missing(cell) for cell in numbers)
        return len(cells) == self.width and are_numbers and sum(map(is_number, numbers)) >= 2

    def is_numbered_name(self, line: str) -> bool:
        """Whether a row begins with a name such as #12, in a column of names."""
        if self.numeric[0] or not self.has_numbered_names or not _NUMBERED_NAME.match(line):
            return False
        return self.fits(split(line.strip(" \r"), self.delimiter))

    def is_comment(self, line: str) -> bool:
        return is_comment(line) and not self.is_numbered_name(line)

    def is_prose(self, line: str) -> bool:
        """Whether a line is a title, header or footer, and not a row, even a damaged one."""
        cells = self.cells(line)
        filled = [cell for cell in cells if cell]
        if self.is_comment(line) or not filled or _SUMMARY.fullmatch(filled[0]):
            return True
        if any(map(TOUCHING_NUMBERS.fullmatch, filled)) and all(map(_DIGITS.fullmatch, filled)):
            return False
        expected = [cell for cell, numeric in zip(cells, self.numeric, strict=False) if numeric and cell]
        numbers = sum(map(is_number, expected))
        words = sum(not is_number(cell) and not is_missing(cell) for cell in expected)
        # A first column that is blank throughout counts as one of numbers.
        is_whole = len(cells) == self.width and not cells[0] and numbers >= 2 and not words
        if not is_whole and self.numeric[0] and len(filled) != self.width and re.match(r"[^\W\d]", filled[0]):
            return not is_missing(filled[0])
        return words >= numbers and (words > 0 or len(filled) == 1)


def is_comment(line: str) -> bool:
    return line.lstrip(' \t"').startswith(COMMENTS) and not SPREADSHEET_ERROR.match(line)


def find_layout(lines: list[str], reading: Reading, delimiter: str | None = None) -> Layout:
    """The delimiter and the kind of each column, from the first lines of a text."""
    with_digits = (line for line in lines if re.search(r"\d", line) and not is_comment(line))
    sample = list(islice(with_digits, _SAMPLE_ROWS))
    delimiter = delimiter or _delimiter(sample)
    rows = [split(split_remark(line, delimiter)[0], delimiter) for line in sample]
    rows = [row for row in rows if sum(map(is_number, row)) >= 2]
    if not rows:
        raise reading.error(
            "holds no rows of numbers, and is of no known format; check that it is the right file"
        )
    # The last rows come first, so that a title never outvotes a lone row.
    [(width, _)] = Counter(len(row) for row in reversed(rows)).most_common(1)
    typical = [row for row in rows if len(row) == width]
    if delimiter not in (WHITESPACE, COMMA_OR_SPACE):
        for line in lines[: _SAMPLE_ROWS // 4]:
            header = split(line, delimiter)
            if len(header) > width and header[-1] and not is_comment(line) and names.known(header) >= 2:
                width = len(header)
                break
    numeric = [_is_numeric(typical, index) for index in range(width)]
    if delimiter in (WHITESPACE, COMMA_OR_SPACE):
        numeric += [False] * _sparse_texts(lines, rows, width, delimiter)
    errors = [at for at in range(len(typical[0])) if all(row[at].startswith("±") for row in typical)]
    return Layout(delimiter, tuple(numeric), tuple(errors))


def _sparse_texts(lines: list[str], rows: list[list[str]], width: int, delimiter: str) -> int:
    """1 if, among spaces, a last column of text is filled in too few rows to set the width; else 0."""
    longer = [row for row in rows if len(row) > width and not is_number(row[width])]
    headers = (split(line.lstrip("#%! "), delimiter) for line in lines[: _SAMPLE_ROWS // 4])
    is_named = any(len(header) == width + 1 and names.known(header) >= 2 for header in headers)
    return int(is_named and any(sum(map(is_number, row[:width])) >= 2 for row in longer))


def _is_numeric(rows: list[list[str]], index: int) -> bool:
    """Whether at least half of a column's cells are numbers, the missing ones aside."""
    cells = [row[index] for row in rows if index < len(row) and not is_missing(row[index])]
    return sum(map(is_number, cells)) >= len(cells) / 2


def _delimiter(sample: list[str]) -> str:
    marked = {mark: _score(sample, mark) for mark in (";", "\t", "|", ",")}
    spaced = {mark: _score(sample, mark) for mark in (WHITESPACE, COMMA_OR_SPACE)}
    has_points = any("." in line for line in sample[-3:])
    commas_may_be_decimal = spaced[WHITESPACE] > 0.6 * spaced[COMMA_OR_SPACE] or not has_points
    if commas_may_be_decimal and spaced[WHITESPACE]:
        spaced[COMMA_OR_SPACE] = 0
    scores = marked if max(marked.values()) > 0.5 * spaced[WHITESPACE] else spaced
    return max(scores, key=lambda mark: scores[mark])


def _score(lines: list[str], delimiter: str) -> int:
    """How many numbers the delimiter sets free, on lines where it leaves none of them joined."""
    total = 0
    if delimiter.strip(" ") and not any(delimiter[0] in line for line in lines):
        return 0
    for line in lines:
        cells = split(split_remark(line, delimiter)[0], delimiter)
        numbers = sum(map(is_number, cells))
        if numbers >= 2 and not any(_SEVERAL_NUMBERS.fullmatch(c) and not is_number(c) for c in cells):
            total += numbers
    return total


def first_row(lines: list[str], layout: Layout, reading: Reading) -> int:
    for index, line in enumerate(lines):
        if layout.is_prose(line):
            continue
        cells = [cell for cell in layout.cells(line) if cell]
        if len(cells) != layout.width and (len(cells) == 1 or layout.spaced) and all(map(str.isdigit, cells)):
            reading.note(f"Line {index + 1} was taken for counts and skipped.")
            continue
        return _with_damaged_rows(lines, index, layout)
    raise reading.error("holds no rows of numbers; check that it is the right file")


def _with_damaged_rows(lines: list[str], first: int, layout: Layout) -> int:
    """What stands between the header and the first sound row, and has some of a row's numbers, is a row."""
    start = first
    for index in reversed(range(max(first - _HEADER_LINES, 0), first)):
        cells = layout.cells(lines[index])
        if not any(cells) or is_comment(lines[index]):
            continue
        if names.known(cells) >= 2:
            return start
        numbers = [cell for cell, numeric in zip(cells, layout.numeric, strict=False) if numeric]
        if len(cells) != layout.width or not any(map(is_number, numbers)):
            break
        start = index
    return first


def find_header(above: list[str], layout: Layout) -> list[str]:
    """The names among the lines above the rows, joined with a row of units; blank if there are none."""
    best = [""] * layout.width
    best_score = -1
    units = [""] * layout.width
    for line in [line for line in reversed(above) if line.strip()][:_HEADER_LINES]:
        text = re.sub(r"^[\s#%!/>]*[#%!/>]\s?", "", line)
        fitting = [
            cells for cells in _possible_headers(text, layout) if len(cells) == layout.width and any(cells)
        ]
        cells = max(fitting, key=names.known, default=None)
        if cells is None:
            continue
        if best_score < 0 and all(names.is_unit(cell) or is_missing(cell) for cell in cells):
            units = ["" if is_missing(cell) else cell.strip("()[] ") for cell in cells]
        elif (score := names.known(cells)) > best_score and (score >= 2 or not is_comment(line)):
            best = cells
            best_score = score
    return [
        f"{name} ({unit})" if unit and not names.parse(name).unit else name
        for name, unit in zip(best, units, strict=True)
    ]


def _possible_headers(line: str, layout: Layout) -> list[list[str]]:
    """Ways to cut a header into names, the likeliest first."""
    cells = split(line, layout.delimiter)
    ways = []
    if not layout.spaced:
        if not any(cells[layout.width :]):
            ways.append(cells[: layout.width])
        if len(cells) > 1:
            ways.append(cells + [""] * (layout.width - len(cells)))
        if len(cells) == layout.width:
            return ways
    text = re.sub(r"^\s*(columns?|format|fields)\s*[:=]", "", line, flags=re.IGNORECASE).strip()
    words = split(re.sub(r"\s+(?=[(\[])", "", text), WHITESPACE)
    glued: list[str] = []
    for word in words:
        if glued and names.continues(glued[-1], word):
            glued[-1] += " " + word
        else:
            glued.append(word)
    marked = [[cell.strip() for cell in re.split(mark, text)] for mark in (r"[,;|]", r"\t+", r"\t+|\s{2,}")]
    with_errors = list(glued)
    for index in layout.errors:  # One name may stand over both sides of a ±.
        with_errors.insert(index, "error")
    return [*ways, *marked, words, glued, cells, with_errors]
