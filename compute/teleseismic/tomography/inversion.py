"""From picks and a crust to the study's result."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from compute.contracts.observations import Observations, rms
from compute.contracts.study import Chart, Context, Result
from compute.earth import Model
from compute.earth.fields import largest_anomaly
from compute.errors import InputError
from compute.inverse import holdout
from compute.inverse.least_squares import demeaned
from compute.teleseismic.delays import CrustGrid
from compute.teleseismic.picks import Picks, WavePicks, relative_residuals
from compute.teleseismic.tomography.iterations import MantleFit, Resolution, Tomography, nodes_under
from compute.teleseismic.tomography.settings import TeleseismicSettings

__all__: list[str] = []

_CRUST_NODES = 450_000
_LEAST_CORRELATION = 0.5
_LEAST_RESOLVED = 0.2  # of the nodes that rays pass
_FINEST_SPACING = 0.7  # of the distance between stations
_TRADE_OFF_FACTORS = (0.1, 0.3, 1, 3, 10, 30)


def _delays_of(crust: CrustGrid, picks: WavePicks) -> np.ndarray:
    return crust.delays(*picks)


def crustal_delays(model: Model, picks: Picks, context: Context) -> tuple[np.ndarray, CrustGrid]:
    first = picks.waves[0]
    crust = CrustGrid(model, picks.longitude, picks.latitude, first.reference, nodes=_CRUST_NODES)
    crust.prepare(first.table.wave)
    delays = context.map(partial(_delays_of, crust), picks.by_wave(), "Crustal corrections")
    return np.concatenate(delays), crust


def invert(data: Observations, crust_model: Model, settings: TeleseismicSettings, context: Context) -> Result:
    picks = relative_residuals(data, settings.wave, settings.reference)
    if len(picks.waves) < 2:
        fault = f"{data.title} has fewer than two events with usable {settings.wave} picks: add more."
        raise InputError(" ".join([fault, *picks.reasons]))
    nodes, _ = nodes_under(picks, settings)
    # A ray weighs on four nodes or more at each level, at 12 bytes each.
    context.sized(len(picks.residual) * nodes.shape[0] * 48 / 1e6, "choose a larger spacing")
    delays, crust = crustal_delays(crust_model, picks, context.within(0, 0.25))
    corrected = demeaned(picks.residual - delays, picks.group)
    kept_out = holdout.kept_out(picks.group, settings.holdout, settings.seed)
    used = ~kept_out
    tomography = Tomography(picks, settings, context.within(0.25, 0.4))
    fit = tomography.invert(corrected, used, settings, context.within(0.4, 0.9))

    notes = [
        f"Anomalies are against {settings.reference}. Relative residuals say nothing of the mean at "
        "any depth.",
        f"The delays of {crust_model.title} down to {crust.base:g} km were taken off, and are not in "
        "this model.",
    ]
    model, resolution = tomography.model(
        fit,
        settings,
        title=f"Teleseismic tomography of {data.title}",
        synthetic=int(data.synthetic or crust_model.synthetic),
        assumptions="\n".join(notes),
    )
    before = rms(corrected[used]) or 0.0
    after = rms(fit.residual[used]) or 0.0
    summary = {
        "events": len(picks.waves),
        "picks": len(picks.rows),
        "nodes": fit.anomaly.size,
        "rms_uncorrected_s": rms(picks.residual[used]),
        "rms_before_s": before,
        "rms_after_s": after,
        "rms_reduction_percent": 100 * (1 - after / before) if before else 0.0,
        "test_correlation": resolution.correlation,
        "resolved_share": float(resolution.is_resolved.mean()),
    }
    if kept_out.any():
        summary |= {
            "events_kept_out": len(np.unique(picks.group[kept_out])),
            "kept_out_rms_before_s": rms(corrected[kept_out]),
            "kept_out_rms_after_s": rms(fit.residual[kept_out]),
        }
    tables = {"iterations": fit.history, "trade-off": _trade_off(fit, context.within(0.9, 1))}
    charts = (
        Chart("Misfit", "iterations", "Iteration", "RMS (s)"),
        Chart("Trade-off", "trade-off", "RMS anomaly (%)", "χ²"),
    )
    warnings = (
        *picks.reasons,
        *_warnings(corrected, crust, crust_model, settings),
        *_doubts(fit, resolution, tomography, settings),
    )
    extras = {"corrected-picks": _corrected_picks(data, picks, corrected, crust_model)}
    return Result(model, summary, tables, charts, warnings, extras)


def _corrected_picks(data: Observations, picks: Picks, corrected: np.ndarray, crust: Model) -> Observations:
    """What was inverted: residuals at sea level, without the crust's delays. The result predicts these."""
    dataset = data.dataset.isel(point=picks.rows).drop_vars("travel_time", errors="ignore")
    columns = {"residual": ("point", corrected), "elevation": ("point", np.zeros(len(corrected)))}
    return Observations(dataset.assign(columns)).with_attrs(
        title=f"{data.title}, corrected for {crust.title}", synthetic=int(data.synthetic or crust.synthetic)
    )


def _trade_off(fit: MantleFit, context: Context) -> pd.DataFrame:
    points = context.map(partial(fit.problem.trade_off, fit.linear_data), _TRADE_OFF_FACTORS, "Trade-off")
    headings = {"factor": "Damping and smoothing ×", "chi2": "χ²", "size": "RMS anomaly (%)"}
    return pd.DataFrame(points).rename(columns=headings)


def _warnings(
    corrected: np.ndarray, crust: CrustGrid, model: Model, settings: TeleseismicSettings
) -> Iterator[str]:
    if outside := int((~crust.at_places.covered).sum()):
        yield f"{outside:,} picks are outside {model.title}, and are corrected for elevation alone."
    if outliers := int((np.abs(corrected) > settings.largest_residual).sum()):
        yield f"{outliers:,} picks are more than {settings.largest_residual:g} s off, and have no weight."


def _cure_for(tomography: Tomography) -> str:
    nodes = tomography.nodes
    picks = tomography.picks
    stations = np.unique(np.column_stack(nodes.frame.to_km(picks.longitude, picks.latitude)), axis=0)
    apart = np.median(KDTree(stations).query(stations, 2)[0][:, 1])
    cure = "add events from other directions and distances"
    if _FINEST_SPACING * apart > np.diff(nodes.x).min():
        return f"set spacing to about {apart:.0f} km, as far as the stations are apart, or {cure}"
    return cure


def _doubts(
    fit: MantleFit, resolution: Resolution, tomography: Tomography, settings: TeleseismicSettings
) -> Iterator[str]:
    if resolution.correlation is not None and resolution.correlation < _LEAST_CORRELATION:
        yield (
            f"The {settings.test} test has a correlation of only {resolution.correlation:.2f}: "
            f"do not interpret features as small as its {settings.test_size} nodes."
        )
    share = resolution.is_resolved[fit.well_crossed].sum() / max(fit.well_crossed.sum(), 1)
    if share < _LEAST_RESOLVED:
        yield (
            f"Only {share:.0%} of the nodes with rays are resolved, and the views fade the rest. The rays of "
            f"these {len(tomography.picks.waves)} events cross too little: {_cure_for(tomography)}."
        )
    if held := int((np.abs(fit.anomaly) >= largest_anomaly(tomography.nodes.depth)[:, None, None]).sum()):
        yield (
            f"At {held:,} nodes the velocity wants to change more than rock allows, and is held: check the "
            "picks and the crust, or raise the damping."
        )
