"""Excel workbooks, handed to the table reader as tab-separated text."""

import warnings
import zipfile
from typing import Any

from compute.formats import limits
from compute.formats.files.input_file import InputFile
from compute.formats.options import Reading
from compute.formats.tables.cell_text import is_number

__all__: list[str] = []


def sheet_as_text(source: InputFile, reading: Reading) -> bytes:
    """The sheet that was asked for, or else the one with the most numbers."""
    import openpyxl

    with zipfile.ZipFile(source.path) as archive:
        unpacked = sum(entry.file_size for entry in archive.infolist())
    limits.check_bytes(source.name, unpacked, limits.MARKUP_BYTES, "unpacks to")
    with source.path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        wanted = reading.options.sheet
        if wanted and wanted not in book.sheetnames:
            raise reading.question(
                f"has no sheet {wanted!r}", "sheet", f"to one of {', '.join(book.sheetnames)}"
            )
        sheets = {sheet.title: _rows(sheet) for sheet in book.worksheets if wanted in (None, sheet.title)}
    counts = {
        title: sum(is_number(cell) for row in rows[:2000] for cell in row) for title, rows in sheets.items()
    }
    title = max(counts, key=lambda title: counts[title])
    if sum(count > 0 for count in counts.values()) > 1:
        reading.note(f"The sheet {title!r} was read, having the most numbers; --sheet chooses another.")
    width = max(map(len, sheets[title]), default=0)
    return "\n".join("\t".join(row + [""] * (width - len(row))) for row in sheets[title]).encode()


def _rows(sheet: Any) -> list[list[str]]:
    sheet.reset_dimensions()  # the stored ones are often wrong
    return [[_text(value) for value in row] for row in sheet.iter_rows(values_only=True)]


def _text(value: Any) -> str:
    if value is None:
        return ""
    return " ".join(str(value).replace('"', "'").replace("−", "-").split())
