"""The study `phase-velocity`: a map for each period, or Vs in layers (Zielhuis 1992, chapter 4)."""

from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from compute.contracts.observations import Observations, rms
from compute.contracts.study import Chart, Context, Result, Settings, setting, source
from compute.earth import Model
from compute.earth.geodesy import Region, azimuth, distance_km
from compute.errors import InputError
from compute.inverse.resolution import Pattern
from compute.surface.cells import Cells, region_of
from compute.surface.crust import corrected_for_crust
from compute.surface.dispersion import ENDS, PAIRS, along_paths, area_of, map_name, unique_paths
from compute.surface.layers import average
from compute.surface.linear import Constraints, DepthFunctions, Inversion, lattice_model, vs_model

__all__: list[str] = []

_FEWEST_PATHS = 5
_CORRECTED_ABOVE = 90.0  # km


class PhaseVelocitySettings(Settings):
    data: str = source(PAIRS.name, help="Phase velocities or travel times between stations")
    solve_for: Literal["maps", "vs"] = setting(
        "maps", help="A map for each period, or Vs in three dimensions"
    )
    periods: tuple[float, ...] = setting((), unit="s", help="Those to use; by default all")
    wave: Literal["rayleigh", "love"] | None = setting(
        None, help="By default Rayleigh waves, if there are any"
    )
    start: str = source("model", "iasp91", help="For Vs: the model that is changed")
    crust: str | None = source("model", None, help="For Vs: also correct the mantle for this model's crust")
    region: tuple[float, float, float, float] | None = setting(
        None, unit="°", help="West, east, south and north; by default what the paths span"
    )
    cell: float | None = setting(
        None, unit="°", ge=0.005, le=20, help="Width of a cell; by default from the paths"
    )
    smoothing: float = setting(0.5, unit="1/%", ge=0, le=1000, help="Weight of the horizontal gradient")
    damping: float = setting(0.02, unit="1/%", ge=0, le=1000, help="Weight of the anomalies' size")
    holdout: float = setting(0.0, ge=0, le=0.5, help="Share of the paths kept out, to test the result on")
    vertical_smoothing: float = setting(
        0.1, unit="1/%", ge=0, le=1000, rare=True, help="Weight of the steps between layers"
    )
    layers: tuple[float, ...] = setting(
        (), unit="km", rare=True, help="For Vs: their bases; by default the Moho, 55, 90 and 200"
    )
    mode: int = setting(0, ge=0, le=20, rare=True, help="0 is the fundamental mode")
    error: float = setting(0.05, unit="km/s", gt=0, rare=True, help="Of a measurement that states none")
    test: Pattern = setting("harmonic", rare=True, help="The pattern of the resolution test")
    test_size: float = setting(6, unit="cells", ge=1, le=50, rare=True, help="The width of its anomalies")
    seed: int = setting(0, ge=0, rare=True, help="For the paths kept out and the tests' noise")


def chosen_rows(
    data: Observations, wave: str | None, mode: int, periods: tuple[float, ...], error: float
) -> pd.DataFrame:
    rows = data.dataset.to_dataframe()
    wave = wave or rows["wave"].max()
    rows = rows[(rows["wave"] == wave) & (rows["mode"] == mode) & (rows["group"] == 0)]
    counts = rows["period"].value_counts().sort_index()
    usable = counts.index[counts >= _FEWEST_PATHS].to_numpy()
    if not len(usable):
        raise InputError(
            f"{data.title} has no period with {_FEWEST_PATHS} {wave} phase velocities of mode {mode}: "
            "choose another wave or mode, or add paths."
        )
    matches = np.isclose(usable[:, None], periods or usable, rtol=1e-4)
    if not matches.any(axis=0).all():
        raise InputError(
            f"{data.title} has too few paths at {periods[matches.any(axis=0).argmin()]:g} s: choose among "
            f"{', '.join(f'{period:g}' for period in usable[:40])}."
        )
    rows = rows[rows["period"].isin(usable[matches.any(axis=1)])]
    return rows.assign(error=rows["error"].where(rows["error"] > 0, error))


def _constraints(rows: pd.DataFrame, usual: np.ndarray, weights: np.ndarray) -> Constraints:
    """In per cent of the ``usual`` slowness, which is what adds up along a path; fast is positive."""
    velocity = rows["velocity"].to_numpy()
    errors = 100 * rows["error"].to_numpy() * usual / velocity**2
    return Constraints(*unique_paths(rows), weights, 100 * (1 - usual / velocity), errors)


def vs_constraints(
    rows: pd.DataFrame, start: Model, functions: DepthFunctions, *, anelastic: bool = False
) -> tuple[Constraints, np.ndarray]:
    """And the start's predictions, NaN off it. The kernels are those of its mean beneath the paths."""
    wave = rows["wave"].iloc[0]
    mode = int(rows["mode"].iloc[0])
    periods, period = np.unique(rows["period"], return_inverse=True)
    some = rows.iloc[:: len(rows) // 200 + 1]
    mean = average(start, some["longitude"], some["latitude"])[0]
    modes = mean.modes(periods, wave=wave, modes=mode + 1)
    usual = along_paths(start, rows, wave, mode)[0]
    if anelastic:
        lossy = mean.modes(periods, wave=wave, modes=mode + 1, anelastic=True)
        usual = usual * (lossy.phase_velocity / modes.phase_velocity)[mode, period]
    kernels = modes.vs_kernel[mode] @ functions(mean.middles, np.array(mean.moho))
    if np.isnan(usual).all():
        raise InputError(
            f"{start.title} predicts none of the phase velocities: choose a start that covers the paths."
        )
    return _constraints(rows, usual, kernels[period]), usual


def _boxcars(bases: tuple[float, ...], depth: np.ndarray, moho: np.ndarray) -> np.ndarray:
    edges = bases or (np.minimum(moho, 54), 55, 90, 200)
    above = np.stack(np.broadcast_arrays(*(depth < edge for edge in edges), moho)[:-1], axis=-1)
    return np.diff(above.astype(float), prepend=0)


def azimuth_table(rows: pd.DataFrame, **columns: np.ndarray) -> pd.DataFrame:
    """Figure 4.3: means in bins of 10° of the paths' direction at their middles."""
    heading = azimuth(rows["longitude"], rows["latitude"], rows[ENDS[2]], rows[ENDS[3]]) % 180
    table = pd.DataFrame(
        {
            "Period (s)": rows["period"].to_numpy(),
            "Azimuth (°)": np.asarray(heading) // 10 * 10 + 5,
            **columns,
        }
    )
    bins = table.groupby(["Period (s)", "Azimuth (°)"])
    return bins.mean().assign(Paths=bins.size()).reset_index()


def _cells(settings: PhaseVelocitySettings, ends: np.ndarray) -> Cells:
    region = Region.checked(settings.region) if settings.region else region_of(ends)
    count = np.clip(len(ends) / 2, 400, 6000 if settings.solve_for == "maps" else 2000)
    return Cells(region, settings.cell or float(f"{np.sqrt(area_of(region) / count):.1g}"))


def _as_maps(
    inversions: dict[float, Inversion],
    usual: pd.Series,
    settings: PhaseVelocitySettings,
    wave: str,
    context: Context,
    **attrs: Any,
) -> tuple[Model, float | None]:
    fields: dict[str, Any] = {}
    scores = []
    masks = []
    for index, (period, inversion) in enumerate(inversions.items()):
        context.progress(0.1 + 0.7 * index / len(inversions), f"The map at {period:g} s")
        cells = inversion.cells
        velocity = usual[period] / (1 - cells.on_lattice(inversion.anomaly[0]).clip(max=60) / 100)
        fields[map_name(wave, period)] = (
            velocity,
            f"{wave.capitalize()} phase velocity at {period:g} s",
            "km/s",
        )
        tests, score = inversion.tested(settings.test, settings.test_size * cells.size, settings.seed)
        for name, (values, title, unit) in tests.items():
            fields[map_name(wave, period, name)] = values[0], f"{title}, {period:g} s", unit
        scores += [] if score is None else [score]
        masks.append(tests["resolved"][0][0])
    fields = dict(sorted(fields.items(), key=lambda item: not item[0].endswith("velocity")))
    fields["resolved"] = np.median(masks, axis=0), "Resolution, median of the periods", "1"
    return lattice_model(cells.axes, fields, mode=settings.mode, **attrs), float(
        np.mean(scores)
    ) if scores else None


def invert(data: Observations, settings: PhaseVelocitySettings, context: Context) -> Result:
    rows = chosen_rows(data, settings.wave, settings.mode, settings.periods, settings.error)
    wave = rows["wave"].iloc[0]
    warnings = []
    is_maps = settings.solve_for == "maps"
    if np.any(np.diff((0, *settings.layers)) <= 0) or max(settings.layers, default=0) > 2000:
        raise InputError(
            "The setting layers cannot be used: give depths in km that increase, as in [29, 55, 90, 200]."
        )
    if settings.crust and is_maps:
        raise InputError(
            'A map of phase velocity takes no crustal correction: set solve_for = "vs", or leave out crust.'
        )
    if settings.region:
        box = Region.checked(settings.region)
        rows = rows[box.contains(rows[ENDS[0]], rows[ENDS[1]]) & box.contains(rows[ENDS[2]], rows[ENDS[3]])]
        if len(rows) < _FEWEST_PATHS:
            raise InputError(f"Too few paths of {data.title} have both ends in the region: widen it.")
    context.progress(0, "Tracing the paths")
    ends, path = unique_paths(rows)
    kept_out = np.random.default_rng(settings.seed).permutation(len(ends))[
        : round(settings.holdout * len(ends))
    ]
    used = ~np.isin(path, kept_out)
    period = rows["period"].to_numpy()
    functions = partial(_boxcars, settings.layers)
    if is_maps:
        means = 1 / (1 / rows["velocity"][used]).groupby(period[used]).mean()
        usual = means.reindex(period).to_numpy()
        every = _constraints(rows, usual, np.ones((len(rows), 1)))
    else:
        every, usual = vs_constraints(rows, context.model(settings.start), functions)
    known = np.isfinite(usual)
    if not known.all():
        warnings.append(f"{(~known).sum():,} measurements are left out: the start does not predict them.")
    used &= known
    cells = _cells(settings, ends)
    whole = Inversion(
        cells,
        cells.shares(ends),
        every.only(used),
        settings.damping,
        settings.smoothing,
        settings.vertical_smoothing,
    )

    attrs = {
        "title": f"{'Phase velocities' if is_maps else 'Vs'} from {data.title}",
        "synthetic": int(data.synthetic),
        "format": "phase-velocity",
    }
    extras = {}
    left = np.full(len(rows), np.nan)
    if is_maps:
        inversions = {each: replace(whole, data=every.only(used & (period == each))) for each in means.index}
        model, score = _as_maps(inversions, means, settings, wave, context, **attrs)
        for each, inversion in inversions.items():
            left[period == each] = inversion.residuals(every.only(period == each))
        whole = max(inversions.values(), key=lambda inversion: len(inversion.data))
    else:
        context.progress(0.1, "Inverting")
        left = whole.residuals(every)
        context.progress(0.3, "Testing the resolution")
        tests, score = whole.tested(settings.test, settings.test_size * cells.size, settings.seed)
        bases = list(settings.layers or (55, 90, 200))
        nodes = [*bases, *bases[:-1], bases[-1] - 0.01]
        model = vs_model(
            cells, context.model(settings.start), functions, whole.anomaly, tests, nodes, **attrs
        )
        if settings.crust:
            context.progress(0.6, "Correcting for the crust")
            extras["crust-corrected"] = corrected_for_crust(
                model, context.model(settings.crust), _CORRECTED_ABOVE, np.unique(period).tolist(), wave
            )

    velocity = rows["velocity"].to_numpy()
    before = velocity - usual
    after = velocity - usual / (1 - (every.values - left) / 100)

    def misfits(among: np.ndarray) -> list[float | None]:
        return [rms(values[among & rows & known]) for rows in (used, ~used) for values in (before, after)]

    headings = [
        "Period (s)",
        "Paths",
        "RMS before (km/s)",
        "RMS after (km/s)",
        "Kept out, before (km/s)",
        "Kept out, after (km/s)",
    ]
    by_period = [(each, int((period == each).sum()), *misfits(period == each)) for each in np.unique(period)]
    tables = {
        "periods": pd.DataFrame(by_period, columns=headings).dropna(axis=1, how="all"),
        "damping curve": whole.damping_curve(
            min(1, whole.shape[0] - 1),
            settings.seed,
            lambda done: context.progress(0.8 + 0.2 * done, "The damping curve"),
        ),
        "azimuths": azimuth_table(rows, **{"Before (km/s)": before, "Residual (km/s)": after}),
    }
    names = ("rms_before_km_s", "rms_after_km_s", "kept_out_rms_before_km_s", "kept_out_rms_after_km_s")
    summary = {
        "paths": len(ends),
        "measurements": int(known.sum()),
        "periods": len(by_period),
        "median_length_km": float(np.median(distance_km(*ends.T))),
        "cells": len(cells) * whole.shape[0],
        "cell_degrees": cells.size,
        **{name: value for name, value in zip(names, misfits(known), strict=True) if value is not None},
        "chi2": float(np.mean((left / every.errors)[used] ** 2)),
        "test_correlation": score,
    }
    charts = (
        Chart("Damping curve", "damping curve", "χ² of noise", "Spike recovered (%)", "Cell"),
        Chart("Residuals by azimuth", "azimuths", "Azimuth (°)", "Residual (km/s)", "Period (s)"),
    )
    return Result(model, summary, tables, charts, tuple(warnings), extras)


def run(settings: PhaseVelocitySettings, context: Context) -> Result:
    return invert(context.observations(settings.data), settings, context)
