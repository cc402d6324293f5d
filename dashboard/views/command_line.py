"""The shell command that reproduces a view."""

import shlex
from typing import Any


def shell_command(words: list[str], flags: dict[str, Any], output: str = "") -> str:
    """A shell command. A flag that is None is left out, and one that is a tuple is repeated."""
    parts = ["mohoscope", *map(shlex.quote, words)]
    for flag, value in flags.items():
        for each in value if isinstance(value, tuple) else () if value is None else (value,):
            parts.append(f"--{flag}={shlex.quote(f'{each:.10g}' if isinstance(each, float) else str(each))}")
    return " ".join([*parts, "-o", output] if output else parts)


def cut_flags(view: Any) -> dict[str, Any]:
    return {"path": view.path} if view.path else {"profile": view.profile}
