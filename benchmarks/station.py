"""The study station at SNU, and its speed beside BayesBay's on the same data.

pip install --no-deps --target PEERS bayesbay disba pyhk joblib
PYTHONPATH=PEERS python -m benchmarks.station

It needs Herrmann's dispersion of SNU in MOHOSCOPE_FIELD_DATA.
"""

import os
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

import compute
from compute import studies
from compute.contracts import Observations
from compute.joint.station import curves
from compute.joint.station.settings import StationSettings
from compute.joint.station.stacks import stacks_of

FIELD = Path(os.environ.get("MOHOSCOPE_FIELD_DATA", "../shared/field")) / "observations"
CURVE = FIELD / "cps-snu-rf-dispersion/JOINT/nnall.dsp"
WINDOW = (-1.0, 24.0)
_PEER_ITERATIONS = 12_000


def at_snu() -> None:
    with ThreadPoolExecutor(2) as executor:
        result = studies.run("station", data="snu-rf", dispersion=str(CURVE), executor=executor)
    (found,) = result.summary["stations"]
    print(
        f"Moho {found['moho']:.1f} km ({found['moho_low']:.1f} to {found['moho_high']:.1f}); R̂ "
        f"{found['r_hat']:.3f} and {found['effective_size']} effective samples after "
        f"{result.summary['seconds']:.0f} s (target: 1.05 in 60)"
    )
    print(
        f"The stack is fitted to {found['rf_rms']:.4f}, {found['rf_explained_percent']:.0f} % of it after P, "
        f"and the dispersion to {found['dispersion_rms_km_s']:.3f} km/s"
    )


def own_rate(phase: Observations) -> float:
    began = time.process_time()
    result = studies.run("station", data="snu-rf", dispersion=phase, window=WINDOW, iterations=1_000_000)
    return result.summary["iterations"] / (time.process_time() - began)


def peer_rate(phase: Observations) -> float:
    """With the same stack, periods and bounds. Its noise is uncorrelated, which is its cheaper case."""
    import bayesbay as bb
    import disba
    import pyhk

    table = curves.curves_at(phase, 0, 0, (1, 100))
    periods = table["period"].to_numpy()
    stacks = stacks_of(compute.open_observations("snu-rf").dataset, StationSettings(data="snu-rf"))
    sampling = {"duration": WINDOW[1] - WINDOW[0], "dt": 0.2, "gauss": stacks.gauss, "shft": -WINDOW[0]}

    def column(state: Any) -> tuple[np.ndarray, np.ndarray]:
        cells = state["column"]
        return bb.discretization.Voronoi1D.compute_cell_extents(cells["discretization"]), cells["vs"]

    def dispersion(state: Any) -> np.ndarray:
        thickness, vs = column(state)
        return disba.PhaseDispersion(thickness, 1.73 * vs, vs, 0.77 + 0.55 * vs)(periods).velocity

    def trace(state: Any) -> np.ndarray:
        thickness, vs = column(state)
        return pyhk.rfcalc(0, thickness, vs, np.full(len(vs), 1.73), stacks.slowness[0], **sampling)

    samples = len(trace({"column": {"discretization": np.array([10.0, 50.0]), "vs": np.array([3.5, 4.5])}}))
    (stack,) = stacks.at(WINDOW[0] + 0.2 * np.arange(samples))
    vs = bb.prior.UniformPrior("vs", vmin=2.8, vmax=5.0, perturb_std=0.1)
    cells = bb.discretization.Voronoi1D(
        "column", vmin=0, vmax=100, perturb_std=3, n_dimensions_min=2, n_dimensions_max=20, parameters=[vs]
    )
    targets = [
        bb.likelihood.Target(name, values, std_min=0.005, std_max=0.3, std_perturb_std=0.005)
        for name, values in (("phase", table["velocity"].to_numpy()), ("stack", stack))
    ]
    likelihood = bb.likelihood.LogLikelihood(targets, [dispersion, trace])
    inversion = bb.BayesianInversion(bb.parameterization.Parameterization(cells), likelihood, n_chains=1)
    inversion.run(n_iterations=200, verbose=False)  # disba compiles.
    began = time.process_time()
    inversion.run(n_iterations=_PEER_ITERATIONS, verbose=False)
    return _PEER_ITERATIONS / (time.process_time() - began)


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    studies.run("station", data="snu-rf", iterations=1)  # Compiles.
    at_snu()
    measured = compute.open_observations(CURVE).dataset
    phase = Observations(measured.isel(point=measured["group"].values == 0))
    own = own_rate(phase)
    peer = peer_rate(phase)
    print(
        f"Iterations per CPU second: {own:,.0f}, and BayesBay's {peer:,.0f}: {own / peer:.0f} times (target "
        "10)"
    )
