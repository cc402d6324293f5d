"""From a bulletin and a reference model to the study's result."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from compute.contracts.observations import Observations, rms
from compute.contracts.study import Chart, Context, Result
from compute.delays.bulletin import (
    CITATION,
    LARGEST_DELAY,
    Bounds,
    Selected,
    along,
    arcs_of,
    as_bulletin,
    radial_earth,
    select,
)
from compute.delays.residuals import readings_of, residuals_of, with_reference
from compute.delays.tomography.blocks import Blocks
from compute.delays.tomography.composite import clusters, composite_rays
from compute.delays.tomography.report import SAMPLED, layer_table, layer_warnings
from compute.delays.tomography.settings import DelaySettings
from compute.earth import Model
from compute.earth.fields import largest_anomaly
from compute.earth.geodesy import Region, mean_longitude, wrap_longitude
from compute.earth.gridded import GriddedField
from compute.errors import InputError
from compute.inverse.least_squares import LinearProblem, differences, robust_deviation
from compute.inverse.resolution import Pattern, RecoveryTest, pattern

__all__: list[str] = []

_BYTES_A_CELL = 400  # in the rows that smooth and damp it
_MOST_CELLS = 300_000
_DEEPEST_EDGE = 2800  # km
_FEWEST_READINGS = 10
_REGIONAL = 30  # degrees
_REWEIGHTINGS = 4
_CAUCHY_SCALE = 2.385  # deviations, at which the weights keep 95 % of the efficiency on Gaussian noise
_SMOOTHING_BY_AXIS = (0.5, 1, 1)
_HARMONIC_AMPLITUDE = 3  # per cent
_SPIKE_AMPLITUDE = 5  # per cent


@dataclass(frozen=True)
class _Rays:
    """The composite rays through the cells, their errors by distance, and the readings each test left."""

    cells: Blocks
    table: pd.DataFrame
    matrix: sparse.csr_array
    errors: pd.DataFrame
    counts: dict[str, int]


def invert(data: Observations, reference: Model, settings: DelaySettings, context: Context) -> Result:
    rays = _rays(data, reference, settings, context)
    cells = rays.cells
    size = rays.matrix.shape[1]

    context.progress(0.4, "Solving")
    delay = rays.table["delay"].to_numpy()
    plain = _problem(rays, settings)
    problem = _reweighted(plain, delay) if settings.outliers == "robust" else plain
    solution = problem.solve(delay)
    wanted = -solution[:size].reshape(cells.shape)  # Of velocity, to first order
    limit = largest_anomaly(cells.edges[1:])[:, None, None]
    anomaly = wanted.clip(-limit, limit)
    hits = np.bincount(rays.matrix.indices, minlength=size).reshape(cells.shape)

    def tested(kind: Pattern, amplitude: float, width: int, done: float) -> RecoveryTest:
        context.progress(done, f"The {kind} test")
        return RecoveryTest.run(problem, kind, amplitude * pattern(kind, cells.shape, width), settings.seed)

    harmonic = tested("harmonic", _HARMONIC_AMPLITUDE, settings.test_size, 0.6)
    spike = tested("spike", _SPIKE_AMPLITUDE, max(settings.test_size - 1, 1), 0.8)
    resolved = harmonic.resolved(crossed=hits > 0)
    fields = {
        "coverage": GriddedField(hits, "Composite rays through the cell"),
        **harmonic.fields("harmonic_"),
        "resolved": resolved,
        **spike.fields("spike_"),
    }
    model = cells.model(
        radial_earth(reference, settings.wave),
        settings.wave,
        anomaly,
        fields,
        title=f"Delay-time tomography of {data.title}",
        citation=CITATION,
        format="delay-time",
        synthetic=int(data.synthetic or reference.synthetic),
        assumptions=f"Anomalies are against {reference.title}, and linear between the cells' centres.",
    )
    model = with_reference(model, reference, settings.wave)

    context.progress(0.9, "The result's own misfit")
    without_terms = delay - problem.matrix[:, size:] @ solution[size:]
    fitted = _as_picked(rays.table, without_terms, reference, settings.wave).with_attrs(
        title=f"Composite rays of {data.title}, less the station terms and origin times",
        synthetic=int(model.synthetic),
    )
    left = residuals_of(model, readings_of(fitted, settings.wave))

    layers = layer_table(cells, anomaly, hits, resolved.values)
    _, stations = pd.factorize(rays.table["label"])
    summary = {
        "delays": int(rays.table["count"].sum()),
        "composite_rays": len(rays.table),
        "stations": len(stations),
        "clusters": rays.table["cluster"].nunique(),
        "cells": size,
        "cells_crossed": int((hits > 0).sum()),
        "cells_resolved": int(layers["Resolved cells"].sum()),
        "rms_before_s": rms(delay),
        "rms_after_s": left.statistics()["rms"],
        "chi2": plain.chi2(delay, solution),
        "largest_layer_mean_percent": float(layers["Mean anomaly (%)"].abs().max()),
        "harmonic_correlation": harmonic.correlation(hits >= SAMPLED),
        "spike_correlation": spike.correlation(hits >= SAMPLED),
    }
    tables = {
        "layers": layers,
        "errors": rays.errors,
        "selection": pd.DataFrame(rays.counts.items(), columns=["Test", "Readings left"]),
        "stations": pd.DataFrame({"Station": stations, "Term (s)": solution[size : size + len(stations)]}),
    }
    chart = Chart("The layers' means", "layers", "Top (km)", "Mean anomaly (%)")
    warnings = list(layer_warnings(layers, size, reference.title))
    if held := int((anomaly != wanted).sum()):
        warnings.append(
            f"In {held:,} cells the velocity wants to change more than rock allows, and is held: check the "
            "reference, or raise the damping."
        )
    return Result(model, summary, tables, (chart,), tuple(warnings), {"composite-rays": fitted})


def _as_picked(rays: pd.DataFrame, delay: np.ndarray, reference: Model, wave: str) -> Observations:
    """Composite rays as a bulletin, with the travel times that have these delays."""
    table = rays.assign(
        event=rays["cluster"], distance=arcs_of(rays).distance, elevation=0.0, travel_time=0.0
    )
    shortfall = Selected(table, {}, wave).with_delays(reference)["delay"]
    return as_bulletin(table.assign(travel_time=delay - shortfall), wave)


def _rays(data: Observations, reference: Model, settings: DelaySettings, context: Context) -> _Rays:
    context.progress(0, "Selecting readings")
    selected = select(data, settings)
    earth = radial_earth(reference, settings.wave)
    selected.require(_FEWEST_READINGS, data.title)
    readings = selected.with_delays(reference)
    counts = selected.counts | {f"with a ray in {reference.title}": int(readings["delay"].notna().sum())}
    cells = _cells(readings, settings)
    context.sized(_BYTES_A_CELL * math.prod(cells.shape) / 1e6, "choose larger cells")
    limit = settings.cut_off if settings.outliers == "cut-off" else LARGEST_DELAY
    readings = readings[readings["delay"].abs() <= limit]
    counts[f"within {limit:g} s"] = len(readings)
    replace(selected, readings=readings, counts=counts).require(_FEWEST_READINGS, data.title)

    context.progress(0.15, "Composite rays")
    west, east, south, north = cells.region
    surroundings = Region(west - 30, min(east + 30, west + 330), south - 20, north + 20)
    is_near = surroundings.contains(readings["event_longitude"], readings["event_latitude"])
    readings = readings.assign(cluster=clusters(readings, settings.cluster, settings.cluster_height, is_near))
    rays, errors = composite_rays(readings)
    time, rays["slowness"], rays["dives"] = earth.first_arrivals(rays["distance"], rays["event_depth"])
    rays = rays[np.isfinite(time)]
    matrix = cells.matrix(earth, rays)
    crossing = np.diff(matrix.indptr) > 0
    rays = rays[crossing]
    counts["crossing the cells"] = int(rays["count"].sum())
    replace(selected, readings=rays, counts=counts).require(_FEWEST_READINGS, data.title)
    return _Rays(cells, rays, matrix[crossing], errors, counts)


def _cells(readings: pd.DataFrame, settings: DelaySettings) -> Blocks:
    edges = np.array(settings.edges, dtype=float)
    if edges[0] != 0 or (np.diff(edges) <= 0).any() or edges[-1] > _DEEPEST_EDGE:
        raise InputError(f"The layers' edges must rise from 0 to at most {_DEEPEST_EDGE} km.")
    bounds = settings.region or _around_regional_rays(readings, settings.cell)
    cells = Blocks(Region.checked(bounds), settings.cell, edges)
    if not min(cells.shape[1:]) > 1 or np.prod(cells.shape) > _MOST_CELLS:
        raise InputError(
            f"That makes {' × '.join(map(str, cells.shape))} cells: choose a size that gives 2 a "
            f"side and {_MOST_CELLS:,} in all at most."
        )
    return cells


def _around_regional_rays(readings: pd.DataFrame, size: float) -> Bounds:
    """Whole cells around nearly all their ends, with one to spare."""

    def span(values: np.ndarray) -> tuple[float, float]:
        low, high = np.percentile(values, (2, 98)) / size
        return size * (np.floor(low) - 1), size * (np.ceil(high) + 1)

    distance = readings["distance"]
    regional = readings[distance <= max(_REGIONAL, distance.quantile(0.2))]
    longitude, latitude = np.concatenate([along(regional, slice(None), share) for share in (0, 1)], axis=1)
    west, east = span(wrap_longitude(longitude, mean_longitude(longitude) - 180))
    south, north = span(latitude)
    return west, min(east, west + 360), max(south, -90), min(north, 90)


def _problem(rays: _Rays, settings: DelaySettings) -> LinearProblem:
    """The unknowns are the cells, then a term for each station, then one for each cluster."""
    count = len(rays.table)
    terms = []
    for key in ("label", "cluster"):
        number, _ = pd.factorize(rays.table[key])
        terms.append(sparse.csr_array((np.ones(count), (np.arange(count), number))))
    extra = sum(each.shape[1] for each in terms)
    roughness = differences(rays.cells.shape, _SMOOTHING_BY_AXIS)
    return LinearProblem(
        matrix=sparse.hstack([rays.matrix, *terms], format="csr"),
        errors=rays.table["error"].to_numpy(),
        damping=np.append(
            settings.damping * np.sqrt(rays.cells.volume), np.full(extra, 1 / settings.term_size)
        ),
        smoothing=settings.smoothing,
        roughness=sparse.hstack([roughness, sparse.csr_array((roughness.shape[0], extra))]),
    )


def _reweighted(plain: LinearProblem, delay: np.ndarray) -> LinearProblem:
    """With Cauchy's weights, which follow from the misfit to a solution and so are iterated."""
    problem = plain
    for _ in range(_REWEIGHTINGS):
        misfit = (delay - plain.matrix @ problem.solve(delay)) / plain.errors
        scale = _CAUCHY_SCALE * robust_deviation(misfit) or 1.0
        problem = replace(plain, errors=plain.errors * np.sqrt(1 + (misfit / scale) ** 2))
    return problem
