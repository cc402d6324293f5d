"""Converted-wave tomography: a 3-D crust from receiver functions (Colavitti 2020)."""

__all__: list[str] = []
