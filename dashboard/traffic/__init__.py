"""Keeps one caller's work from stopping the others'. gate.py is the one way in.

A request starts in a server thread. If its estimates (see compute.costs) pass what a thread may take, it is
heavy: it is begun again as a task in one of a few side processes, which yield to the pages and can be killed.
"""

__all__: list[str] = []
