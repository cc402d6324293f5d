"""The study `delay-time`: linear tomography of bulletin delays (chapter 3)."""

from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd
from scipy import sparse

from compute.contracts import Observations
from compute.contracts.observations import rms
from compute.contracts.study import Chart, Context, Result, setting, source
from compute.delays.bulletin import Bounds, Selection, along, radial_earth, select
from compute.delays.cells import Cells
from compute.delays.composite import clusters, composite_rays
from compute.delays.kind import LARGEST_DELAY
from compute.delays.reference import CITATION
from compute.earth import Model
from compute.earth.geodesy import Region, mean_longitude, wrap_longitude
from compute.errors import InputError
from compute.inverse import resolution
from compute.inverse.least_squares import LinearProblem, differences

__all__: list[str] = []

EDGES = (0, 33, 70, 128, 171, 226, 276, 340, 405, 490, 570, 660, 760, 880, 1040, 1220, 1370)
WELL_SAMPLED = 100  # composite rays through a cell
_MOST_CELLS = 300_000


class DelaySettings(Selection):
    reference: str | None = source(
        "model", None, help="The 1-D model of the rays; by default zielhuis92 for S and iasp91 for P"
    )
    region: Bounds | None = setting(
        None, unit="°", help="West, east, south and north of the cells; by default around the regional rays"
    )
    cell: float = setting(2.0, unit="°", ge=0.25, le=10, help="The cells' width")
    outliers: Literal["cut-off", "robust"] = setting(
        "cut-off", help="Drop delays past the cut-off, or weigh all by their misfit"
    )
    cut_off: float = setting(6.0, unit="s", gt=0, help="The largest delay used")
    damping: float = setting(
        0.3, unit="1/%", ge=0.01, le=100, help="Weight of the anomalies' size, for a cell of mean volume"
    )
    smoothing: float = setting(0.2, unit="1/%", ge=0, le=100, help="Weight of their second differences")
    edges: tuple[float, ...] = setting(
        EDGES, unit="km", min_length=2, max_length=60, rare=True, help="The depths between layers of cells"
    )
    cluster: float = setting(
        0.5, unit="°", gt=0, le=5, rare=True, help="The width of an event cluster near the region"
    )
    cluster_height: float = setting(35.0, unit="km", gt=0, rare=True, help="Its height")
    term_size: float = setting(
        2.0, unit="s", gt=0, rare=True, help="The expected size of station terms and origin-time shifts"
    )
    test_size: int = setting(
        3, unit="cells", ge=1, le=20, rare=True, help="The width of the tests' anomalies"
    )
    seed: int = setting(0, ge=0, rare=True, help="For the tests' noise")


def _cells(readings: pd.DataFrame, settings: DelaySettings) -> Cells:
    size = settings.cell
    edges = np.array(settings.edges, dtype=float)
    if edges[0] != 0 or (np.diff(edges) <= 0).any() or edges[-1] > 2800:
        raise InputError("The layers' edges must rise from 0 to at most 2800 km.")
    bounds = settings.region
    if bounds is None:
        regional = readings[readings["distance"] <= max(30, readings["distance"].quantile(0.2))]
        longitude, latitude = np.concatenate(
            [along(regional, slice(None), share) for share in (0, 1)], axis=1
        )
        middle = mean_longitude(longitude)
        spans = [
            np.percentile(values, (2, 98)) / size
            for values in (wrap_longitude(longitude, middle - 180), latitude)
        ]
        west, east, south, north = size * np.ravel(
            [(np.floor(low) - 1, np.ceil(high) + 1) for low, high in spans]
        )
        bounds = west, min(east, west + 360), max(south, -90), min(north, 90)
    cells = Cells(Region.checked(bounds), size, edges)
    if not min(cells.shape[1:]) > 1 or np.prod(cells.shape) > _MOST_CELLS:
        raise InputError(
            f"That makes {' × '.join(map(str, cells.shape))} cells: choose a size that gives 2 a "
            f"side and {_MOST_CELLS:,} in all at most."
        )
    return cells


def _problem(
    cells: Cells, matrix: sparse.csr_array, rays: pd.DataFrame, settings: DelaySettings
) -> LinearProblem:
    """The unknowns are the cells, then a term for each station, then one for each cluster."""
    count = len(rays)
    terms = [
        sparse.csr_array((np.ones(count), (np.arange(count), pd.factorize(rays[key])[0])))
        for key in ("label", "cluster")
    ]
    extra = sum(each.shape[1] for each in terms)
    damping = np.append(settings.damping * np.sqrt(cells.volume), np.full(extra, 1 / settings.term_size))
    rough = differences(cells.shape, (0.5, 1, 1))
    rough = sparse.hstack([rough, sparse.csr_array((rough.shape[0], extra))])
    return LinearProblem(
        sparse.hstack([matrix, *terms], format="csr"),
        rays["error"].to_numpy(),
        damping,
        settings.smoothing,
        rough,
    )


def _layer_table(cells: Cells, anomaly: np.ndarray, hits: np.ndarray, sharpness: np.ndarray) -> pd.DataFrame:
    sampled = hits >= 10
    count = sampled.sum(axis=(1, 2))
    mean, square = (
        (anomaly**power * sampled).sum(axis=(1, 2)) / np.where(count > 0, count, np.nan) for power in (1, 2)
    )
    columns = {"Top (km)": cells.edges[:-1], "Bottom (km)": cells.edges[1:], "Cells with 10 rays": count}
    return pd.DataFrame(
        columns
        | {
            "Resolved cells": (sharpness >= 0.5).sum(axis=(1, 2)),
            "Mean anomaly (%)": mean,
            "RMS anomaly (%)": np.sqrt(square),
        }
    )


def invert(data: Observations, reference: Model, settings: DelaySettings, context: Context) -> Result:
    context.progress(0, "Selecting readings")
    selected = select(data, settings)
    earth = radial_earth(reference, settings.wave)
    selected.require(10, data.title)
    readings = selected.with_delays(reference)
    limit = settings.cut_off if settings.outliers == "cut-off" else LARGEST_DELAY
    counts = selected.counts | {f"with a ray in {reference.title}": int(readings["delay"].notna().sum())}
    cells = _cells(readings, settings)
    readings = readings[readings["delay"].abs() <= limit]
    counts[f"within {limit:g} s"] = len(readings)
    replace(selected, readings=readings, counts=counts).require(10, data.title)

    context.progress(0.15, "Composite rays")
    west, east, south, north = cells.region
    is_near = Region(west - 30, min(east + 30, west + 330), south - 20, north + 20).contains(
        readings["event_longitude"], readings["event_latitude"]
    )
    readings = readings.assign(cluster=clusters(readings, settings.cluster, settings.cluster_height, is_near))
    rays, errors = composite_rays(readings)
    time, rays["slowness"], rays["dives"] = earth.first_arrivals(rays["distance"], rays["event_depth"])
    rays = rays[np.isfinite(time)]
    matrix = cells.matrix(earth, rays)
    crossing = np.diff(matrix.indptr) > 0
    rays = rays[crossing]
    matrix = matrix[crossing]
    counts["crossing the cells"] = int(rays["count"].sum())
    replace(selected, readings=rays, counts=counts).require(10, data.title)

    context.progress(0.4, "Solving")
    problem = _problem(cells, matrix, rays, settings)
    delay = rays["delay"].to_numpy()
    size = matrix.shape[1]
    plain = problem
    solution = problem.solve(delay)
    for _ in range(4 if settings.outliers == "robust" else 0):  # Cauchy's weights
        misfit = (delay - problem.matrix @ solution) / plain.errors
        scale = 2.385 * 1.4826 * np.median(np.abs(misfit)) or 1.0
        problem = replace(plain, errors=plain.errors * np.sqrt(1 + (misfit / scale) ** 2))
        solution = problem.solve(delay)
    anomaly = -solution[:size].reshape(cells.shape)  # Of velocity, to first order
    hits = np.bincount(matrix.indices, minlength=size).reshape(cells.shape)

    fields = {
        f"dv{settings.wave.lower()}": (anomaly, "", "%"),
        "coverage": (hits, "Composite rays through the cell", "1"),
    }
    scores = {}
    kinds: tuple[resolution.Pattern, ...] = ("harmonic", "spike")
    for index, kind in enumerate(kinds):
        context.progress(0.6 + 0.2 * index, f"The {kind} test")
        truth = (3 if kind == "harmonic" else 5) * resolution.pattern(
            kind, cells.shape, max(settings.test_size - index, 1)
        )
        found = resolution.recover(problem, np.pad(truth.ravel(), (0, len(solution) - size)), settings.seed)[
            :size
        ].reshape(cells.shape)
        fields |= {
            f"{kind}_test_anomaly": (truth, f"Synthetic {kind} test: input", "%"),
            f"{kind}_recovered_anomaly": (found, f"Synthetic {kind} test: recovered", "%"),
        }
        scores[f"{kind}_correlation"] = resolution.correlation(truth, found, hits >= 10)
        if kind == "harmonic":
            fields["resolved"] = resolution.resolved(truth, found) * (hits > 0), "Resolution", "1"

    layers = _layer_table(cells, anomaly, hits, fields["resolved"][0])
    mean = layers["Mean anomaly (%)"]
    biased = layers[
        (mean.abs() > 0.75)
        & (mean.abs() > 0.5 * layers["RMS anomaly (%)"])
        & (layers["Cells with 10 rays"] >= 10)
    ]
    warnings = []
    if len(biased):
        where = ", ".join(f"{row[4]:+.1f} % at {row[0]:g}-{row[1]:g} km" for row in biased.to_numpy())
        warnings.append(
            f"Whole layers are offset ({where}), so {reference.title} does not suit these data: "
            "derive a reference model first."
        )
    if (resolved := int(layers["Resolved cells"].sum())) < 0.2 * size:
        warnings.append(
            f"Only {resolved:,} of {size:,} cells are resolved; the views fade the rest, which is "
            "mostly the reference."
        )
    attrs = {
        "title": f"Delay-time tomography of {data.title}",
        "citation": CITATION,
        "format": "delay-time",
        "reference": reference.name,
        "synthetic": int(data.synthetic or reference.synthetic),
        "assumptions": f"Anomalies are against {reference.title}, and linear between the cells' centres.",
    }
    left = delay - problem.matrix @ solution
    stations = pd.factorize(rays["label"])[1]
    summary = {
        "delays": counts["crossing the cells"],
        "composite_rays": len(rays),
        "stations": len(stations),
        "clusters": rays["cluster"].nunique(),
        "cells": size,
        "cells_crossed": int((hits > 0).sum()),
        "cells_resolved": resolved,
        "rms_before_s": rms(delay),
        "rms_after_s": rms(left),
        "chi2": plain.chi2(delay, solution),
        "largest_layer_mean_percent": float(mean.abs().max()),
        **scores,
    }
    tables = {
        "layers": layers,
        "errors": errors,
        "selection": pd.DataFrame(counts.items(), columns=["Test", "Readings left"]),
        "stations": pd.DataFrame({"Station": stations, "Term (s)": solution[size : size + len(stations)]}),
    }
    model = Model(cells.dataset(earth, settings.wave, fields).assign_attrs(attrs))
    return Result(
        model,
        summary,
        tables,
        (Chart("The layers' means", "layers", "Top (km)", "Mean anomaly (%)"),),
        tuple(warnings),
    )


def run(settings: DelaySettings, context: Context) -> Result:
    reference = settings.reference or ("zielhuis92" if settings.wave == "S" else "iasp91")
    return invert(context.observations(settings.data), context.model(reference), settings, context)
