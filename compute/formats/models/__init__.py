"""One module for each format of model."""

__all__: list[str] = []
