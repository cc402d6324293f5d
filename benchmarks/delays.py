"""Rays in bulk against TauP, the two demos, how the inversion scales, and the ISC's printed residuals.

python -m benchmarks.delays
"""

import resource
import time
from dataclasses import replace

import numpy as np
from obspy.taup import TauPyModel

import compute
from benchmarks.dashboard_speed import FIELD
from benchmarks.travel_time_studies import context, show
from compute.delays.bulletin import Selection, select
from compute.delays.reference import study as reference
from compute.delays.synthetic_bulletin import DELAYS, RAYS, REGION, synthetic_bulletin
from compute.delays.tomography import study as tomography
from compute.traveltime.radial import RadialEarth


def against_taup(count: int = 100_000, sample: int = 60) -> None:
    random = np.random.default_rng(0)
    distance = random.uniform(3, 82, count)
    depth = random.uniform(0, 100, count).round(1)
    taup = TauPyModel("iasp91")
    model = compute.open_model("iasp91")
    for rays in (10, count):  # The first is to compile.
        started = time.perf_counter()
        earth = RadialEarth.of(model, "S")
        times, slowness, dives = earth.first_arrivals(distance[:rays], depth[:rays])
        ours = [time.perf_counter() - started]
        for _ in earth.steps(slowness, depth[:rays], dives):
            pass
        ours.append(time.perf_counter() - started)
    for name, call, spent in zip(
        ("Times", "Times and paths"), (taup.get_travel_times, taup.get_ray_paths), ours, strict=True
    ):
        started = time.perf_counter()
        theirs = [call(z, x, ["S", "s"])[0].time for z, x in zip(depth[:sample], distance, strict=False)]
        ratio = (time.perf_counter() - started) / sample / (spent / count)
        print(
            f"{name}: {1e6 * spent / count:.0f} µs a ray, {ratio:.0f} times TauP's speed, within "
            f"{np.abs(theirs - times[:sample]).max():.3f} s"
        )


def scaling() -> None:
    settings = tomography.DelaySettings(data="synthetic", region=REGION, least_stations=1, outliers="robust")
    for factor in (1, 10):
        bulletin = synthetic_bulletin(factor * DELAYS, min(factor * RAYS, 300_000), anomalies=False)
        started = time.perf_counter()
        summary = tomography.invert(bulletin, compute.open_model("zielhuis92"), settings, context()).summary
        print(
            f"{summary['delays']:,} delays in {summary['composite_rays']:,} rays: "
            f"{time.perf_counter() - started:.1f} s"
        )


def bulletins() -> None:
    folder = FIELD / "observations/isc-bulletin"
    for name in ("isf_test_input1.dat", "19670130012028.isf", "ipe202409sel_ims.txt", "tunisia/test.dat"):
        data = compute.open_observations([folder / name, folder / "isc_stalist"])
        for wave in "PS":
            selected = select(
                data, Selection(data=name, wave=wave, least_magnitude=0, least_stations=1, distances=(0, 95))
            )
            for model in ("ak135", "jb"):
                readings = selected.with_delays(compute.open_model(model))
                gap = (readings["delay"] - readings["printed_residual"]).dropna()
                spread = (gap - gap.median()).abs().median()
                print(
                    f"{name} {wave} in {model}: {len(gap)}, median {gap.median():+.2f} s, median "
                    f"deviation {spread:.2f} s"
                )
    print(reference.run(reference.ReferenceSettings(data="tunisia"), context(data)).summary)
    print(tomography.run(tomography.DelaySettings(data="tunisia"), context(data)).summary)


if __name__ == "__main__":
    against_taup()
    print(reference.demo(context()).summary)
    result = tomography.demo(context())
    show(replace(result, tables={"": result.tables["the three inversions"]}))
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB")
    scaling()
    bulletins()
