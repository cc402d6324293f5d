"""One path's fit, the Alpine map and the waveform demo, on one thread.

    OPENBLAS_NUM_THREADS=1 python -m benchmarks.surface_studies [--demo]

The Alpine paths are read from MOHOSCOPE_FIELD_DATA, and passed over where it is absent.
"""

import os
import resource
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import compute
from compute import studies
from compute.contracts.study import Context
from compute.earth import catalogue
from compute.surface import records
from compute.surface.synthetics import mode_sum
from compute.surface.waveform_tomography.demo import synthetic_records
from compute.surface.waveform_tomography.fitting import fit_path
from compute.surface.windows import Bands, choose_windows, observed_spectrum

FIELD = Path(os.environ.get("MOHOSCOPE_FIELD_DATA", "../shared/field"))


def timed(work: Callable[[], Any]) -> tuple[Any, float, float]:
    """The outcome, and the seconds on the clock and on the processor."""
    clock = time.perf_counter()
    processor = time.process_time()
    return work(), time.perf_counter() - clock, time.process_time() - processor


def main() -> None:
    times = []
    for record in records.unpack(synthetic_records(Context(catalogue.model, compute.open_observations), 12)):
        total = mode_sum(catalogue.model("iasp91"), record.source, record.place)
        inputs = observed_spectrum(total, record), choose_windows(total, record, Bands())
        times.append(timed(partial(fit_path, total, *inputs))[1])
    print(f"One path, its modes known: median {np.median(times):.2f} s, slowest of 12 {max(times):.2f} s")

    if (alps := FIELD / "observations/kaestle-alps-dispersion/dataset_AN_RR_joint.dat").exists():
        result, clock, processor = timed(
            lambda: studies.run("phase-velocity", data=alps, periods=[20], holdout=0.2)
        )
        print(f"The Alpine map, from the file to its tests: {clock:.1f} s ({processor:.1f} s of processor)")
        print(result.summary)
    if "--demo" in sys.argv:
        result, clock, processor = timed(lambda: studies.run_demo("waveform"))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        print(f"The demo: {clock:.0f} s ({processor:.0f} s of processor), {peak:.2f} GB")
        print(result.summary, result.tables["time misfits"], sep="\n")


if __name__ == "__main__":
    main()
