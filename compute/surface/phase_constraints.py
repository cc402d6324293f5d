"""Phase velocities between stations as linear constraints, for either tomography."""

import numpy as np
import pandas as pd

from compute.contracts import Observations
from compute.earth import Model
from compute.errors import InputError
from compute.surface.dispersion import along_paths, unique_paths
from compute.surface.layers import average
from compute.surface.path_inversion import Constraints
from compute.surface.vs_model import DepthFunctions

__all__: list[str] = []

FEWEST_PATHS = 5
_PLACES_AVERAGED = 200


def chosen_rows(
    data: Observations, wave: str | None, mode: int, periods: tuple[float, ...], error: float
) -> pd.DataFrame:
    rows = data.dataset.to_dataframe()
    wave = wave or rows["wave"].max()
    rows = rows[(rows["wave"] == wave) & (rows["mode"] == mode) & (rows["group"] == 0)]
    counts = rows["period"].value_counts().sort_index()
    usable = counts.index[counts >= FEWEST_PATHS].to_numpy()
    if not len(usable):
        raise InputError(
            f"{data.title} has no period with {FEWEST_PATHS} {wave} phase velocities of mode {mode}: "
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


def slowness_constraints(rows: pd.DataFrame, usual: np.ndarray, weights: np.ndarray) -> Constraints:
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
    some = rows.iloc[:: len(rows) // _PLACES_AVERAGED + 1]
    mean, _ = average(start, some["longitude"], some["latitude"])
    modes = mean.modes(periods, wave=wave, modes=mode + 1)
    usual, _ = along_paths(start, rows, wave, mode)
    if anelastic:
        lossy = mean.modes(periods, wave=wave, modes=mode + 1, anelastic=True)
        usual = usual * (lossy.phase_velocity / modes.phase_velocity)[mode, period]
    kernels = modes.vs_kernel[mode] @ functions(mean.middles, np.array(mean.moho))
    if np.isnan(usual).all():
        raise InputError(
            f"{start.title} predicts none of the phase velocities: choose a start that covers the paths."
        )
    return slowness_constraints(rows, usual, kernels[period]), usual
