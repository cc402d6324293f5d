"""The shell command that reproduces a view."""

import shlex
from typing import Any


def _flag_values(value: Any) -> tuple[Any, ...]:
    if isinstance(value, tuple):
        return value
    return () if value is None else (value,)


def shell_command(words: list[str], flags: dict[str, Any], output: str = "") -> str:
    """A flag that is None is left out, and one that is a tuple is repeated."""
    parts = ["mohoscope", *map(shlex.quote, words)]
    for flag, value in flags.items():
        for each in _flag_values(value):
            text = f"{each:.10g}" if isinstance(each, float) else str(each)
            parts.append(f"--{flag}={shlex.quote(text)}")
    if output:
        parts += ["-o", output]
    return " ".join(parts)


def cut_flags(view: Any) -> dict[str, Any]:
    return {"path": view.path} if view.path else {"profile": view.profile}
