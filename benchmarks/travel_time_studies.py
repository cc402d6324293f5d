"""The teleseismic and wide-angle methods at full size, on synthetic and on field data.

    python -m benchmarks.travel_time_studies [PART ...]

PARTS lists them; run one at a time to see its own peak memory. MOHOSCOPE_FIELD_DATA finds the field data.
"""

import resource
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import compute
from benchmarks.dashboard_speed import FIELD, median_ms
from compute.contracts.study import Context, Result
from compute.earth import catalogue
from compute.teleseismic.tomography import study as teleseismic
from compute.wideangle.reflector import demo as reflector
from compute.wideangle.reflector.inversion import invert
from compute.wideangle.reflector.settings import ReflectorSettings
from dashboard.features.teleseismic.scene import delay_data, delay_scene
from dashboard.features.teleseismic.view import TeleseismicView
from dashboard.features.wideangle.scene.branches import model_branches, section_shot
from dashboard.features.wideangle.view import PHASE_NAMES, WideAngleView

TASMANIA = FIELD / "observations/fmtomo-tasmania"


def context(data: object = None) -> Context:
    return Context(catalogue.model, lambda _: data, ThreadPoolExecutor(2))


def show(result: Result) -> None:
    print(
        {key: round(value, 4) if isinstance(value, float) else value for key, value in result.summary.items()}
    )
    for table in result.tables.values():
        print(table.round(3).to_string(index=False))
    print(*result.warnings, sep="\n")


def maps() -> None:
    view = TeleseismicView()
    spent = median_ms(lambda: delay_scene(view, delay_data(view, catalogue, pad=True)), 5)
    print(f"Delay map: {spent:.0f} ms")


def shots() -> None:
    view = WideAngleView(phases=PHASE_NAMES)
    spent = median_ms(lambda: model_branches(view, section_shot(view, catalogue)), 5)
    print(f"A shot on EGT, six phases: {spent:.0f} ms")


def alparray() -> None:
    picks = compute.open_observations(FIELD / "observations/alparray-teleseismic-picks/p_picks_small_dataset")
    (found,) = compute.misfit(catalogue.model("epcrust"), picks)
    print(f"RMS {found.observed.std():.3f} s, and after EPcrust's corrections {found.values.std():.3f} s")
    show(teleseismic.run(teleseismic.TeleseismicSettings(data="picks"), context(picks)))


def tasmania_tomography() -> None:
    picks = compute.open_observations(TASMANIA / "mkmodel", kind="teleseismic-picks")
    show(teleseismic.run(teleseismic.TeleseismicSettings(data="picks", holdout=0.2), context(picks)))


def tasmania_moho() -> None:
    model = compute.open_model(TASMANIA / "vgridsref.in")
    picks = compute.open_observations(TASMANIA / "mkmodel/sourceswa.in")
    (found,) = compute.misfit(model, picks)
    theirs = np.loadtxt(TASMANIA / "rtimes.dat", usecols=4)[: len(found.predicted)]
    difference = found.predicted - np.where(theirs > 0, theirs, np.nan)  # It writes -1 where it found no ray.
    for phase in ("Pg", "PmP", "Pn"):
        own = difference[found.groups["Phase"] == phase]
        print(
            f"{phase} less FMTOMO's: {np.isfinite(own).sum()} of {len(own)}, mean "
            f"{np.nanmean(own):+.3f} s, RMS {np.sqrt(np.nanmean(own**2)):.3f} s"
        )
    show(invert(picks, model, ReflectorSettings(data="picks"), context()))
    for stiffness in (None, 0):
        for seed in range(5):
            chosen = ReflectorSettings(
                data="picks", holdout=0.25, seed=seed, stiffness=stiffness, resamples=0
            )
            summary = invert(picks, model, chosen, context()).summary
            print(
                {key: round(summary[key], 3) for key in summary if key.startswith(("stiff", "rms", "kept"))}
            )


PARTS = {
    "maps": maps,
    "teleseismic-demo": lambda: show(teleseismic.demo(context())),
    "alparray": alparray,
    "tasmania-tomography": tasmania_tomography,
    "shots": shots,
    "reflector-demo": lambda: show(reflector.demo(context())),
    "tasmania-moho": tasmania_moho,
}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        started = time.perf_counter()
        PARTS[name]()
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        print(f"{name}: {time.perf_counter() - started:.0f} s, peak {peak:.2f} GB\n")
