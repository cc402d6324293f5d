"""Solvers that know nothing of the physics they serve."""

__all__: list[str] = []
