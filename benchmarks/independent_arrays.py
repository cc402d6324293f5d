"""The tomography and H-κ on five synthetic arrays whose traces come from Raysum and Telewavesim.

python -m benchmarks.independent_arrays FOLDER

The folder holds start.csv and an archive for each array. The Moho is 38 km deep at 47°N, and dips south.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from compute import open_model, open_observations
from compute.contracts import Observations
from compute.converted import hk_stack, invert
from compute.converted.tomography.solution import Status
from compute.earth import Model

DIPS = {"flat": 0, "dip10": 10, "dip20": 20, "fastcrust": 0, "sediment": 0}
VPVS = 1.78
Z_90 = 1.645


def true_moho(name: str, latitude: np.ndarray) -> np.ndarray:
    return 38 - np.tan(np.radians(DIPS[name])) * 111.195 * (latitude - 47)


def score_tomography(name: str, traces: Observations, start: Model) -> dict[str, float]:
    """`resolved` is a share of the nodes with bundles, and all else is of the resolved ones."""
    dataset = invert(traces, start, sediments=name == "sediment").item.dataset
    is_resolved = dataset.node_status.values == Status.RESOLVED
    found = {"nodes": dataset.sizes["search"], "resolved": is_resolved.sum() / dataset.sizes["search"]}
    if not is_resolved.any():
        return found
    nodes = dataset.isel(node=is_resolved)
    for unknown, truth in (("moho", true_moho(name, nodes.node_latitude.values)), ("vpvs", VPVS)):
        own = nodes.sel(unknown=unknown)
        off = own.node_value.values - truth
        found[f"{unknown}_rms"] = np.sqrt(np.mean(off**2))
        found[f"{unknown}_within"] = np.mean(np.abs(off) <= Z_90 * own.node_error.values)
    moho = nodes.sel(unknown="moho")
    found["moho_error"] = np.median(moho.node_error)
    found["without_vp"] = np.median(np.sqrt(moho.node_error**2 - moho.node_vp_error**2))
    return found


def score_hk(name: str, traces: Observations) -> dict[str, float]:
    stacks = pd.DataFrame([vars(stack) for stack in hk_stack(traces)])
    off = stacks.thickness - true_moho(name, stacks.latitude.to_numpy())
    holds = off.abs() <= Z_90 * stacks.thickness_error
    warns = stacks.warnings.map(bool)
    return {
        "bias": off.mean(),
        "holds": holds.mean(),
        "warns": warns.mean(),
        "holds_or_warns": (holds | warns).mean(),
    }


def with_random_signs(traces: Observations) -> Observations:
    """After 3 s, which leaves the direct P."""
    dataset = traces.dataset.copy(deep=True)
    signs = np.random.default_rng(0).choice([-1, 1], (dataset.sizes["trace"], 1))
    dataset.radial.values[:, dataset.time.values > 3] *= signs
    return Observations(dataset)


def main(folder: Path) -> None:
    warnings.simplefilter("ignore", UserWarning)
    start = open_model(folder / "start.csv")
    rows = {}
    for name in DIPS:
        traces = open_observations(folder / f"{name}.zip")
        rows[name] = score_tomography(name, traces, start)
        rows[name]["resolved_in_noise"] = score_tomography(name, with_random_signs(traces), start)["resolved"]
        rows[name] |= {f"hk_{key}": value for key, value in score_hk(name, traces).items()}
    print(pd.DataFrame(rows).round(3).to_string())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
