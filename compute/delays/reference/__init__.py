"""The study `reference-model`: a 1-D model from the curve of delay against distance (chapter 2)."""

__all__: list[str] = []
