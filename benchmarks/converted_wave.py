"""Converted-wave tomography at the thesis's size, and its two stacking kernels against their peers.

pip install --no-deps --target peers python-seispy rf
PYTHONPATH=peers python -m benchmarks.converted_wave [deconvolution] [hk] [dipping] [demo] [round] [scaling]
"""

import multiprocessing
import subprocess
import sys
import tempfile
import threading
import time
import timeit
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import psutil

from compute.converted import deconvolve_iterative, invert, synthetic_rf, synthetic_rf_dipping
from compute.converted.hk import stack_on_grid
from compute.converted.tomography import orogen
from compute.converted.traces import from_arrays

CRUST = ([35, 0], [6.3, 8.1], [3.6, 4.5], [2.8, 3.3])


def fastest(work: Callable[[], object], repeat: int) -> float:
    work()
    return min(timeit.repeat(work, number=1, repeat=repeat))


def deconvolution() -> None:
    from rf.deconvolve import deconv_iterative

    rng = np.random.default_rng(0)
    vertical = np.zeros(2048)
    vertical[200:500] = rng.normal(size=300) * np.exp(-np.arange(300) / 80)
    response = synthetic_rf(*CRUST, 0.06, gauss=10, dt=0.05, npts=900, shift=0)
    radial = np.convolve(vertical, response)[:2048] + 0.1 * rng.normal(size=2048)

    def ours() -> np.ndarray:
        return deconvolve_iterative(
            radial, vertical, dt=0.05, gauss=2.5, shift=10, iterations=100, tolerance=0
        ).rf

    def peer() -> np.ndarray:
        width = 2.5 / (np.sqrt(2) * np.pi)
        return deconv_iterative([radial], vertical, 20, 10, width, itmax=100, minderr=0, normalize=None)[0][0]

    ours_time = fastest(ours, 200)
    peer_time = fastest(peer, 10)
    agreement = np.corrcoef(ours(), peer())[0, 1]
    print(
        f"Deconvolution, 2,048 samples, 100 spikes: {ours_time * 1e3:.2f} ms, rf {peer_time * 1e3:.1f} ms, "
        f"{peer_time / ours_time:.0f} times as fast (target 30); correlation {agreement:.3f}"
    )


def hk() -> None:
    from seispy.hk import hkstack

    slowness = np.linspace(0.04, 0.08, 300)
    radial = synthetic_rf(*CRUST, slowness, gauss=2.5, dt=0.1, npts=1024, shift=10)
    names = {"station": np.full(300, "SY.ONE"), "event": np.arange(300).astype(str)}
    traces = from_arrays(0.1 * np.arange(1024) - 10, radial, slowness=slowness, **names).dataset
    thickness = np.linspace(20, 60, 401)
    vpvs = np.linspace(1.5, 2.1, 61)
    ours, with_errors = (
        fastest(lambda count=count: stack_on_grid(traces, 6.3, (0.7, 0.2, 0.1), thickness, vpvs, count), 10)
        for count in (0, 200)
    )
    peer = fastest(lambda: hkstack(radial, 10, 0.1, slowness, thickness, vpvs), 5)
    print(
        f"H-κ, 300 traces on 401 × 61: {ours * 1e3:.0f} ms, python-seispy {peer * 1e3:.0f} ms, "
        f"{peer / ours:.1f} times as fast (target 5); with 200 bootstrap samples {with_errors * 1e3:.0f} ms"
    )


def dipping() -> None:
    layers = ([20, 15, 0], [5.8, 6.5, 8.04], [3.36, 3.75, 4.47], [2.72, 2.92, 3.32])
    slowness = np.linspace(0.04, 0.08, 1000)
    back_azimuth = np.arange(1000) * 137.0 % 360
    planes = {"strike": [0, 60, 90], "dip": [0, 10, 20]}
    sampling = {"gauss": 2.5, "dt": 0.1, "npts": 512, "shift": 5}
    flat = fastest(lambda: synthetic_rf(*layers, slowness, **sampling), 20)
    tilted = fastest(lambda: synthetic_rf_dipping(*layers, slowness, back_azimuth, **planes, **sampling), 20)
    print(
        f"Two crustal layers, 512 samples: flat {flat * 1e3:.1f} µs, dipping with both components "
        f"{tilted * 1e3:.1f} µs, {tilted / flat:.1f} times as long (target 20 at most)"
    )


def demo() -> None:
    """As a user runs it, in a new process."""
    with tempfile.TemporaryDirectory() as folder:
        command = [
            sys.executable,
            "-m",
            "dashboard",
            "demo",
            "converted-wave",
            "--json",
            "-o",
            f"{folder}/demo.nc",
        ]
        began = time.perf_counter()
        subprocess.run(command, check=True)
    print(f"The whole demo: {time.perf_counter() - began:.0f} s (target 90)")


def first_round(traces: int = 19_600) -> float:
    """With two fresh worker processes, from the start model to the errors."""
    data = orogen.survey(orogen.true_crust(), count=traces)
    start = orogen.start_model()
    peak = [0]
    done = threading.Event()
    process = psutil.Process()

    def watch() -> None:
        while not done.wait(0.2):
            peak[0] = max(peak[0], sum(each.memory_info().rss for each in (process, *process.children())))

    began = time.perf_counter()
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        (watcher := threading.Thread(target=watch)).start()
        summary = invert(data, start, executor=executor, rounds=1).summary
        done.set()
        watcher.join()
    seconds = time.perf_counter() - began
    print(
        f"First round, {traces:,} traces, {summary['bundles']} bundles, {summary['nodes']} nodes: "
        f"{seconds:.0f} s and {peak[0] / 1e9:.2f} GB in all processes (targets at 19,600: 120 s, 2 GB)"
    )
    return seconds


def scaling() -> None:
    usual = first_round()
    print(f"Ten times the traces take {first_round(196_000) / usual:.1f} times as long (target 12 at most)")


if __name__ == "__main__":
    parts = {
        "deconvolution": deconvolution,
        "hk": hk,
        "dipping": dipping,
        "demo": demo,
        "round": first_round,
        "scaling": scaling,
    }
    for name in sys.argv[1:] or ("deconvolution", "hk", "dipping", "demo", "scaling"):
        parts[name]()
