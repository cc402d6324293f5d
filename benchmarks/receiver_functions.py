"""Synthetic receiver functions against python-seispy, on one thread.

pip install --no-deps --target peers python-seispy
PYTHONPATH=peers python -m benchmarks.receiver_functions
"""

import timeit
from types import SimpleNamespace

import numpy as np
from seispy.seisfwd import SynSeis

from compute.converted import synthetic_rf

LAYERS = 10
NPTS = 1024
DT = 0.1
GAUSS = 2.5
SHIFT = 10.0
THICKNESS = np.append(np.full(LAYERS - 1, 4.0), 0.0)
VS = np.append(np.linspace(3.0, 3.9, LAYERS - 1), 4.5)
VP = 1.75 * VS
DENSITY = 0.77 + 0.56 * VS


def ours(slowness: np.ndarray) -> np.ndarray:
    return synthetic_rf(THICKNESS, VP, VS, DENSITY, slowness, gauss=GAUSS, dt=DT, npts=NPTS, shift=SHIFT)


def peer(slowness: np.ndarray) -> np.ndarray:
    solver = SynSeis(SimpleNamespace(thickness=THICKNESS, vp=VP, vs=VS, rho=DENSITY), slowness, DT, NPTS)
    solver.run_fwd()
    traces = solver.run_deconvolution(pre_filt=None, shift=SHIFT, f0=GAUSS, method="water", wlevel=1e-6)
    return np.array([trace.data for trace in traces])


def main() -> None:
    slowness = np.linspace(0.04, 0.08, 1000)
    few = slowness[::20]
    agreement = np.corrcoef(ours(few).ravel(), peer(few).ravel())[0, 1]
    our_time = min(timeit.repeat(lambda: ours(slowness), number=1, repeat=20)) / slowness.size
    peer_time = min(timeit.repeat(lambda: peer(few), number=1, repeat=7)) / few.size
    print(f"{LAYERS} layers, {NPTS} samples; correlation with the peer {agreement:.4f}")
    print(f"mohoscope {our_time * 1e6:.1f} µs a trace, python-seispy {peer_time * 1e6:.0f} µs")
    print(f"{peer_time / our_time:.0f} times as fast (target 40)")


if __name__ == "__main__":
    main()
