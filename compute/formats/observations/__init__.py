"""One module for each format of observations."""

__all__: list[str] = []
