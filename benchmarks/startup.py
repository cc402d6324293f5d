"""How long the command takes to start, beside a bare Typer program. Run `python -m benchmarks.startup`."""

import statistics
import subprocess
import sys
import time

BARE = "import typer\ndef main(name: str = ''): ...\ntyper.run(main)"
COMMANDS = {
    "A bare Typer program's --help": ["-c", BARE, "--help"],
    "mohoscope --help": ["-m", "dashboard", "--help"],
    "mohoscope --version": ["-m", "dashboard", "--version"],
    "mohoscope user --help": ["-m", "dashboard", "user", "--help"],
    "mohoscope sample": ["-m", "dashboard", "sample", "epcrust", "moho", "--at=9.5,46.5"],
}


def seconds(arguments: list[str]) -> float:
    began = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began


if __name__ == "__main__":
    rounds = [[seconds(arguments) for arguments in COMMANDS.values()] for _ in range(5)]
    for title, times in zip(COMMANDS, zip(*rounds, strict=True), strict=True):
        print(f"{title}: {statistics.median(times):.2f} s")
