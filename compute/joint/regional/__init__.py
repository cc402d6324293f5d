"""The study `joint`: one crust for a region, from all of its data."""

__all__: list[str] = []
