"""Prints the lowest version of each dependency that pyproject.toml allows, as requirements for pip."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirement in project["dependencies"]:
    pinned, bounds = re.subn(r">=([\w.]+)[^;]*", r"==\1", requirement)
    if not bounds:
        raise SystemExit(f"{requirement} has no lower bound: give it one in pyproject.toml.")
    print(pinned)
