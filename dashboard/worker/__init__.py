"""Runs jobs. The waiting worker imports no science, and gives each job a process of its own."""

__all__: list[str] = []
