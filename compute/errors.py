"""The error that bad input raises."""

__all__ = ["InputError"]


class InputError(ValueError):
    """Input that cannot be used. The message is one sentence with the cause and the cure."""


class DiskFull(InputError):
    """A file could not be written for lack of space."""
