"""The demos at full size, against those of another commit: is each result the same, and no slower?

    python -m benchmarks.demos OTHER_CHECKOUT FOLDER [STUDY ...]

The results are kept in FOLDER; those of the other checkout are made only where they are missing.
Run it twice for times without the compiler's.
"""

import json
import os
import resource
import subprocess
import sys
from pathlib import Path

import numpy as np
import xarray as xr

from compute import studies
from tests.release.offered import keys_of, shortfalls

ROOT = Path(__file__).parents[1]
RELEASED = json.loads((ROOT / "tests/release/offered-97c7242.json").read_text())


def run_demo(checkout: Path, study: str, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, "-m", "dashboard", "demo", study, "-o", str(folder / f"{study}.nc"), "--json"]
    environment = {**os.environ, "PYTHONPATH": str(checkout)}
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    done = subprocess.run(command, cwd=checkout, env=environment, capture_output=True, check=True)
    (folder / f"{study}.json").write_bytes(done.stdout)
    (folder / f"{study}.cpu").write_text(str(resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before))


def difference(old: xr.Variable, new: xr.Variable) -> float:
    """The largest, as a share of the largest value; infinite where the two are not alike in shape or gaps."""
    if old.shape != new.shape:
        return np.inf
    if old.dtype.kind not in "fiub":
        return 0.0 if old.equals(new) else np.inf
    first = old.values.astype(float)
    second = new.values.astype(float)
    if (np.isfinite(first) != np.isfinite(second)).any():
        return np.inf
    known = np.isfinite(first)
    return float(
        np.abs(first[known] - second[known]).max(initial=0) / (np.abs(first[known]).max(initial=0) or 1)
    )


def compare(study: str, other: Path, own: Path) -> None:
    old, new = (json.loads((folder / f"{study}.json").read_text()) for folder in (other, own))
    differences = {}
    for file in (Path(path).name for path in old.pop("files")):
        first, second = (xr.load_dataset(folder / file, decode_timedelta=False) for folder in (other, own))
        for name, variable in first.variables.items():
            kept = second.variables.get(name)
            differences[f"{file} {name}"] = np.inf if kept is None else difference(variable, kept)
    worst = max(differences, key=differences.__getitem__)
    print(f"{study}: the largest of {len(differences)} differences is {differences[worst]:.1e}, in {worst}")
    for key, value in old.items():
        kept = new.get(key, "missing")
        is_close = isinstance(value, float) and isinstance(kept, float) and np.isclose(value, kept, rtol=1e-6)
        if not (key.endswith("seconds") or is_close or kept == value):
            print(f"  {key}: {value} became {kept}")
    for fault in shortfalls(RELEASED["keys of demos"].get(study, {}), keys_of(new)):
        print(f"  The released key {fault}")
    old_cpu, new_cpu = (float((folder / f"{study}.cpu").read_text()) for folder in (other, own))
    print(f"  {new_cpu:.1f} CPU seconds, {new_cpu / old_cpu:.2f} times the other's")


if __name__ == "__main__":
    other_checkout, results = (Path(argument).absolute() for argument in sys.argv[1:3])
    for name in sys.argv[3:] or studies.NAMES:
        if not (results / "other" / f"{name}.cpu").exists():
            run_demo(other_checkout, name, results / "other")
        run_demo(ROOT, name, results / "own")
        compare(name, results / "other", results / "own")
