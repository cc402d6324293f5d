"""The joint inversion of the Alps from real data, scored on what it never saw.

python -m benchmarks.joint [alps] [other-split] [scaling] [-o MODEL.nc]

It needs the pairs of Kästle et al. and the picks of Michailos et al. in MOHOSCOPE_FIELD_DATA.
"""

import argparse
import os
import resource
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import xarray as xr

import compute
from compute import formats, studies
from compute.contracts import Observations
from compute.contracts.study import Result
from compute.earth.geodesy import Region
from compute.inverse.holdout import kept_out
from compute.surface.dispersion import ENDS, unique_paths

FIELD = Path(os.environ.get("MOHOSCOPE_FIELD_DATA", "../shared/field")) / "observations"
REGION = Region(3, 19, 42.5, 50)


def _parts(data: xr.Dataset, first: np.ndarray) -> tuple[Observations, Observations]:
    return Observations(data.isel(point=first)), Observations(data.isel(point=~first))


def pairs(split: int, share: float = 0.8) -> tuple[Observations, Observations]:
    data = compute.open_observations(FIELD / "kaestle-alps-dispersion/dataset_AN_RR_joint.dat").dataset
    data.attrs["citation"] = "Kästle, Paffrath and El-Sharkawy (2025), doi:10.1029/2024JB030101"
    ends = [data[name].values for name in ENDS]
    data = data.isel(
        point=REGION.contains(*ends[:2])
        & REGION.contains(*ends[2:])
        & (data.period >= 5)
        & (data.period <= 65)
    )
    return _parts(data, kept_out(unique_paths(data.to_dataframe())[1], share, split + 1))


def picks(split: int) -> tuple[Observations, Observations]:
    data = compute.open_observations(FIELD / "michailos2023-moho/moho_depths_CERTAIN.dat").dataset
    data.attrs["citation"] = "Michailos et al. (2023), Earth Syst. Sci. Data 15, 2117-2138"
    data = data.isel(point=Region(4, 18, 43.5, 49.5).contains(data.longitude.values, data.latitude.values))
    return _parts(data, (np.floor(data.longitude.values / 1.5) + np.floor(data.latitude.values)) % 2 == split)


def inverted(dispersion: Observations, points: Observations) -> tuple[Result, float]:
    began = time.perf_counter()
    used = time.process_time()
    with ThreadPoolExecutor(2) as executor:
        given = {"dispersion": dispersion, "gravity": "egm2008", "moho_points": points}
        result = studies.run("joint", region=tuple(REGION), executor=executor, **given)
    seconds = time.perf_counter() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(
        f"{seconds:.0f} s, {time.process_time() - used:.0f} s of CPU and {peak:.2f} GB (targets: 120 s, 2 GB)"
    )
    return result, seconds


def alps(split: int) -> Result:
    (dispersion, other_pairs), (points, other_picks) = pairs(split), picks(split)
    result, _ = inverted(dispersion, points)
    print(result.tables["misfits"].to_string(), f"\n{result.summary['steps']} steps")
    tests = {
        "The pairs kept out": other_pairs,
        "The other picks": other_picks,
        "alps-hk-2020": compute.open_observations("alps-hk-2020"),
    }
    for title, data in tests.items():
        before, after = (
            compute.misfit(model, data)[0].statistics()["rms"]
            for model in (compute.open_model("epcrust"), result.item)
        )
        print(f"{title}: EPcrust {before:.4f}, joint {after:.4f}")
    gravity = compute.misfit(result.item, compute.open_observations("egm2008"))[0].statistics()["rms"]
    departure = float(np.abs(result.item.dataset["density_anomaly_top"]).max())
    print(f"Gravity, less a plane: {gravity:.1f} mGal; density departs by at most {departure:.3f} g/cm³")
    return result


def scaling() -> None:
    few, many = (inverted(pairs(0, share)[0], picks(0)[0])[1] for share in (0.1, 1))
    print(f"Ten times the paths take {many / few:.1f} times as long (target 5 at most)")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", default=["alps", "other-split", "scaling"])
    parser.add_argument("-o", type=Path, help="write the model of the part alps")
    arguments = parser.parse_args()
    if "alps" in arguments.parts:
        model = alps(0).item
        if arguments.o:
            formats.write(model, arguments.o)
    if "other-split" in arguments.parts:
        alps(1)
    if "scaling" in arguments.parts:
        scaling()
