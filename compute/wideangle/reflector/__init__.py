"""The study `reflector`: the depth and shape of the Moho, or of a reflector, from wide-angle times."""

__all__: list[str] = []
