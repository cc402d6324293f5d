"""Who is asking, and what they may do. guard.py is the one place where that is enforced."""

__all__: list[str] = []
