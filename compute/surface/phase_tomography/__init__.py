"""The study `phase-velocity`: a map for each period, or Vs in layers (Zielhuis 1992, chapter 4)."""

__all__: list[str] = []
