"""From values as a file gives them to Mohoscope's units, axes, datum and grids."""

__all__: list[str] = []
