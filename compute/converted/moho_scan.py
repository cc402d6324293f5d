"""Looks for a Moho far from a crust's own that fits a station's stack much better.

Gauss-Newton steps see only the nearest cycle of the multiples, and would settle there with small errors.
"""

import numpy as np

from compute.converted.term import ReceiverTerm
from compute.inverse import crust as at
from compute.inverse.crust import Crust, rock_of

__all__: list[str] = []

_DEPTHS = np.arange(12.0, 78)  # km
_VPVS_CHANGES = (-0.07, 0, 0.07)
_NEAR = 5.0  # km, which the steps can go by themselves
_MUCH_BETTER = 0.75  # of the RMS


def rival_shifts(term: ReceiverTerm, crust: Crust) -> np.ndarray:
    """For each station, the km from the crust's Moho to a far better one; 0 if there is none."""
    columns = crust.values @ term.sampler(crust).T
    observed = term.observed.reshape(len(term.stations), -1)
    depths, changes = (axis.ravel() for axis in np.meshgrid(_DEPTHS, _VPVS_CHANGES))
    shifts = np.zeros(len(observed))
    for station, column in enumerate(columns.T):
        trials = np.tile(column[:, None], len(depths))
        trials[at.MOHO] = depths
        trials[at.VPVS] += changes
        misfit = np.sqrt(
            np.mean((term.flat_stacks(station, rock_of(trials)) - observed[station]) ** 2, axis=1)
        )
        away = depths - column[at.MOHO]
        if misfit.min() < _MUCH_BETTER * misfit[np.abs(away) <= _NEAR].min(initial=np.inf):
            shifts[station] = away[misfit.argmin()]
    return shifts
