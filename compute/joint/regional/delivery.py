"""A solution as a Model: with an error for each field, and what constrains each place."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from scipy.ndimage import uniform_filter

from compute.earth import Model
from compute.inverse import crust as at
from compute.inverse.crust import LAYERS, Crust, Rock, layer_ends, rock_of
from compute.inverse.gauss_newton import Solution
from compute.inverse.posterior import Posterior
from compute.inverse.term import Term

__all__: list[str] = []

_LEAST_REDUCTION = 0.3  # of the prior's variance, for a place to count as constrained
_SOURCES = {"moho": ("the Moho", slice(at.MOHO, at.MOHO + 1)), "vs": ("the crust's Vs", at.CRUST_VS)}


def delivered_model(
    solution: Solution, posterior: Posterior, credits: np.ndarray, terms: Sequence[Term]
) -> Model:
    crust = solution.crust
    prior = solution.linearised.prior
    rocks = [
        rock_of(prior.bounded(solution.departure + sample)[0].values)
        for sample in np.moveaxis(posterior.scaled_samples, -1, 0)
    ]
    best = rock_of(crust.values)

    def error(values: np.ndarray, usual: np.ndarray) -> np.ndarray:
        return np.sqrt(_smoothed(crust, np.mean((values - usual) ** 2, axis=0)))

    drawn = Rock(*map(np.array, zip(*rocks, strict=True)))
    depth = error(drawn.depth, best.depth)
    variables = {
        "moho_error": crust.on_mesh(
            depth[LAYERS.index("lid")], long_name="Moho depth, standard error", units="km"
        ),
        "basement_error": crust.on_mesh(depth[1], long_name="Basement depth, standard error", units="km"),
    }
    fields = {
        "vp": ("Vp", "km/s", drawn.vp, best.vp),
        "vs": ("Vs", "km/s", drawn.vs, best.vs),
        "vpvs": ("Vp/Vs", "1", drawn.vp / drawn.vs, best.vp / best.vs),
        "density": ("Density", "g/cm3", drawn.density, best.density),
    }
    for name, (title, unit, values, usual) in fields.items():
        variables |= crust.in_layers(
            f"{name}_error", error(values, usual), long_name=f"{title}, standard error", units=unit
        )
    implied = crust.values.copy()
    implied[[at.CRUST_DENSITY, at.MANTLE_DENSITY]] = 0
    departure = best.density - rock_of(implied).density
    variables |= crust.in_layers("density_anomaly", departure, long_name="Excess density", units="g/cm3")
    variables |= _constraints(solution, posterior.samples, credits, terms)
    return Model(crust.model.dataset.assign(variables))


def _smoothed(crust: Crust, values: np.ndarray) -> np.ndarray:
    """Over three nodes each way, which takes out some of the noise of few samples."""
    maps = values.reshape(-1, *crust.shape[1:])
    return uniform_filter(maps, (1, 3, 3), mode="nearest").reshape(values.shape).clip(0)


def _constraints(
    solution: Solution, samples: np.ndarray, credits: np.ndarray, terms: Sequence[Term]
) -> dict[str, xr.Variable]:
    """Where the data have narrowed the prior, and which of them most."""
    crust = solution.crust
    spread = solution.linearised.prior.spread
    meanings = " ".join(["start", *(term.kind for term in terms)])
    flags = {"flag_meanings": meanings, "flag_values": np.arange(len(terms) + 1, dtype=np.int8), "units": "1"}
    reduction = 1 - _smoothed(crust, np.mean((samples / (spread[..., None] + 1e-12)) ** 2, axis=-1))
    variables = {}
    for name, (title, rows) in _SOURCES.items():
        strongest = 1 + _smoothed(crust, credits[:, rows].sum(axis=1)).argmax(axis=0)
        source = np.where(reduction[rows].mean(axis=0) >= _LEAST_REDUCTION, strongest, 0)
        variables[f"{name}_source"] = crust.on_mesh(
            source, long_name=f"What constrains {title} most", **flags
        )
    support = np.clip(reduction / (2 * _LEAST_REDUCTION), 0, 1)  # Views fade what is below a half.
    variables["resolved"] = crust.on_mesh(support[at.MOHO], long_name="Support for the Moho", units="1")
    # Data mostly see the time that waves spend in a basin, be it through its speed or its depth.
    basin = np.maximum(support[at.SEDIMENT], support[at.SEDIMENT_VS])
    mantle = np.vstack([support[at.MANTLE_VS], np.zeros_like(basin)])
    of_vs = layer_ends(basin, support[at.CRUST_VS], mantle)
    return variables | crust.in_layers("vs_resolved", of_vs, long_name="Support for Vs", units="1")
