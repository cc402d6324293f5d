"""The one error that bad input raises."""

__all__ = ["InputError"]


class InputError(ValueError):
    """Input that cannot be used. The message is one sentence with the cause and the cure."""
