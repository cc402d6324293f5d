"""From the last round to the values that are delivered, each with its error and its status."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from compute.contracts.study import Context
from compute.converted.tomography.crust import Crust
from compute.converted.tomography.filling import fill
from compute.converted.tomography.joint import JointProblem
from compute.converted.tomography.rounds import Round, SelectedTraces
from compute.converted.tomography.settings import TomographySettings
from compute.converted.tomography.significance import NodeScan, Verdict, node_scans
from compute.converted.tomography.unknowns import Unknowns

__all__: list[str] = []

_PERFECT_FIT = 0.003  # no node that fits this well is rejected by default
_WITHIN_NOISE = 1.5  # nor is one whose misfit is within this many times its own noise


class Status(IntEnum):
    START = 0
    RESOLVED = 1
    FILLED = 2
    REJECTED = 3


@dataclass(frozen=True)
class Solution:
    """The delivered values at every node, as (node, unknown), with their standard deviations.

    `vp_errors` are the part of the `errors` that the fixed Vp causes. `verdicts` are by node.
    """

    start: Crust
    unknowns: Unknowns
    points: np.ndarray
    errors: np.ndarray
    vp_errors: np.ndarray
    at_bound: np.ndarray
    status: np.ndarray
    threshold: float
    verdicts: dict[int, Verdict]

    @property
    def crust(self) -> Crust:
        return self.start.with_values(self.unknowns.apply(self.points, self.start.values))


def conclude(
    start: Crust, rounds: list[Round], data: SelectedTraces, settings: TomographySettings, context: Context
) -> Solution:
    """Reject the nodes that fit badly or show no Moho, and fill them and those without rays."""
    last = rounds[-1]
    problem = last.problem
    unknowns = problem.unknowns
    scans = node_scans(problem, last.points, data, settings)
    judged = context.map(NodeScan.judge, scans, "Testing each node against noise and rival crusts")
    verdicts = dict(zip(last.nodes.tolist(), judged, strict=True))
    threshold = settings.max_misfit or max(2 * float(np.median(last.after)), _PERFECT_FIT)
    status = np.full(len(last.points), Status.START, np.int8)
    for (node, verdict), misfit in zip(verdicts.items(), last.after, strict=True):
        allowed = threshold if settings.max_misfit else max(threshold, _WITHIN_NOISE * verdict.noise)
        is_sound = misfit <= allowed and verdict.is_significant and not is_vague(verdict, unknowns)
        status[node] = Status.RESOLVED if is_sound else Status.REJECTED
    resolved = status == Status.RESOLVED

    points, filled = fill(start, last.points, problem.prior, resolved)
    if settings.multiples == "dipping" and settings.joint:
        # The dips at the resolved nodes rest on those around them, which a mean would level out.
        bundles = problem.bundles
        around = np.unique(bundles.sampler.nodes[resolved[bundles.node]])
        around = around[status[around] == Status.START]
        points[around] = last.points[around]
        filled[around] = True
    points = unknowns.realised(points, start.values)
    status[filled & (status == Status.START)] = Status.FILLED

    earned = {node: verdict for node, verdict in verdicts.items() if resolved[node]}
    # The rounds too may have found rival solutions.
    scatter = np.var([each.points for each in rounds], axis=0)
    errors, vp_errors = total_errors(problem, last.points, earned, settings.vp_error, scatter)
    at_bound = last.at_bound * resolved[:, None]
    return Solution(start, unknowns, points, errors, vp_errors, at_bound, status, threshold, verdicts)


def is_vague(verdict: Verdict, unknowns: Unknowns) -> bool:
    """Whether rival crusts leave the Moho less certain than it was without the traces."""
    if "moho" not in unknowns.names:
        return False
    return bool(verdict.moho_variance > unknowns.spread[unknowns.names.index("moho")] ** 2)


def total_errors(
    problem: JointProblem,
    points: np.ndarray,
    resolved: dict[int, Verdict],
    vp_error: float,
    scatter: np.ndarray | float = 0.0,
) -> tuple[np.ndarray, np.ndarray]:
    """The errors, and their part from the fixed Vp. A node that is not `resolved` has the prior's."""
    unknowns = problem.unknowns
    local, by_vp = problem.errors(points)
    variance = local**2 + scatter
    is_moho = np.array(unknowns.names) == "moho"
    errors = np.tile(unknowns.spread, (len(points), 1))
    vp_errors = np.zeros(points.shape)
    for node, verdict in resolved.items():
        # With a rival Moho, any other unknown could be anywhere.
        rivals = np.where(is_moho, verdict.moho_variance, verdict.rivalry * unknowns.spread**2)
        vp_errors[node] = vp_error * np.abs(by_vp[node])
        errors[node] = np.sqrt(variance[node] + rivals + vp_errors[node] ** 2)
    return errors, vp_errors
