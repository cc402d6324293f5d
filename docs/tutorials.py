"""Runs the README's and the tutorials' code in the present folder: python -m docs.tutorials"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

_DOCS = Path(__file__).parent
TUTORIALS = sorted(_DOCS.glob("tutorial-*.md"))


def blocks_of(page: Path, language: str) -> list[str]:
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


def run(page: Path) -> None:
    """Its Python as one script, and then its commands."""
    exec(compile("\n".join(blocks_of(page, "python")), page.name, "exec"), {})
    for line in "".join(blocks_of(page, "sh")).splitlines():
        program, *arguments = shlex.split(line, comments=True)
        if program == "mohoscope":
            subprocess.run([sys.executable, "-m", "dashboard", *arguments], check=True)


if __name__ == "__main__":
    for each in (_DOCS.parent / "README.md", *TUTORIALS):
        run(each)
