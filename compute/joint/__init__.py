"""The studies that take several kinds of data."""

__all__: list[str] = []
