"""Text that a spreadsheet shows and does not run, whichever separator it splits a line at."""

import re

__all__: list[str] = []

# After a separator, a sign opens a formula, unless a bare number follows. Blanks hide all but the "=".
_SEPARATED = r"""[,;|]"?(?=@|[+-](?![\d. ]*(?:[,;|]|$)))|[,;|] ?"?(?==)"""
_INNER_FORMULA = re.compile(f"({_SEPARATED})")
_INNER_MARK = re.compile(r"""([,;|] ?"?)'(?=[=+\-@])""")


def as_text(cell: str) -> str:
    """On one line, with an apostrophe before whatever would be taken for a formula."""
    cell = _INNER_FORMULA.sub(r"\1'", " ".join(cell.split()))
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@")) else cell


def comment_line(key: str, text: object) -> str:
    """In quotes, it would no longer be a comment to NumPy, pandas or GMT."""
    return as_text(f"# {key}: {text}")


def as_written(text: str) -> str:
    """A cell or a comment without those apostrophes."""
    if "'" not in text:
        return text
    return _INNER_MARK.sub(r"\1", text[1:] if text.startswith(("'=", "'+", "'-", "'@")) else text)
