"""From the last round to the values that are delivered, each with its error and its status."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from compute.converted.tomography.crust import Crust
from compute.converted.tomography.filling import fill
from compute.converted.tomography.rounds import Round
from compute.converted.tomography.settings import TomographySettings
from compute.converted.tomography.unknowns import Unknowns

__all__: list[str] = []

_PERFECT_FIT = 0.003  # no node that fits this well is rejected by default


class Status(IntEnum):
    START = 0
    RESOLVED = 1
    FILLED = 2
    REJECTED = 3


@dataclass(frozen=True)
class Solution:
    """The delivered values at every node, as (node, unknown), with their standard deviations."""

    start: Crust
    unknowns: Unknowns
    points: np.ndarray
    errors: np.ndarray
    at_bound: np.ndarray
    status: np.ndarray
    threshold: float

    @property
    def crust(self) -> Crust:
        return self.start.with_values(self.unknowns.apply(self.points, self.start.values))


def conclude(start: Crust, rounds: list[Round], settings: TomographySettings) -> Solution:
    """Reject the nodes that fit badly, and fill them and the unresolved ones from their neighbours."""
    last = rounds[-1]
    problem = last.problem
    unknowns = last.problem.unknowns
    threshold = settings.max_misfit or max(2 * float(np.median(last.after)), _PERFECT_FIT)
    status = np.full(len(last.points), Status.START, np.int8)
    status[last.nodes] = np.where(last.after <= threshold, Status.RESOLVED, Status.REJECTED)
    resolved = status == Status.RESOLVED
    points, filled = fill(start, last.points, problem.prior, resolved)
    points = unknowns.realised(points, start.values)
    status[filled & (status == Status.START)] = Status.FILLED
    # Beyond the local error: the rounds may have found rival solutions, and a value that was put in
    # is off by as much again as it differs from what the data suggest.
    scatter = np.var([each.points for each in rounds], axis=0)
    errors = np.sqrt(problem.errors(last.points) ** 2 + scatter + (points - last.points) ** 2)
    return Solution(start, unknowns, points, errors, last.at_bound * resolved[:, None], status, threshold)
