"""From text or a workbook to named columns."""

__all__: list[str] = []
