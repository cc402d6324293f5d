"""Every page's parameters and every route, with extreme values: the web process's memory, and its threads.

Run it as `python -m benchmarks.hosting_walk [--quick]`. The quick walk is that of the tests. The whole one
keeps the longest values too, and tries each value on the downloads.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

from tests.hosting.walk import walker


def main(workspace: Path, scratch: Path) -> None:
    os.environ["MOHOSCOPE_WORKSPACE"] = str(workspace)
    began = time.monotonic()
    with walker(workspace, scratch, thorough="--quick" not in sys.argv) as walk:
        walk.everything()
        peak = walk.peak_megabytes()
    steps = walk.steps
    refused = sum(step.status >= 400 for step in steps)
    put_off = sum(step.was_put_off for step in steps)
    print(f"{len(steps)} requests in {time.monotonic() - began:.0f} s; {refused} refused, {put_off} put off")
    print(f"The web process's peak: {peak:.0f} MB; load {os.getloadavg()[0]:.1f}")
    print("The longest holds of a thread:")
    for step in sorted(steps, key=lambda step: -step.held)[:8]:
        print(f"  {step.held:5.1f} s  {step.status}  {step.what[:130]}")
    for step in steps:
        if step.has_crashed:
            print(f"Crashed: {step.what}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        main(Path(first), Path(second))
