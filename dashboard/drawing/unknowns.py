"""The unknowns of a fit to receiver functions, in words."""

from typing import NamedTuple

from compute.converted.tomography.node_fit import NodeFit
from compute.converted.tomography.unknowns import UNKNOWNS
from dashboard.drawing.shading import with_unit

_BOUNDS = {0: "", 1: "at its upper bound", -1: "at its lower bound"}


def unknown_label(name: str) -> str:
    return with_unit(UNKNOWNS[name].title, UNKNOWNS[name].unit)


class Described(NamedTuple):
    """``value`` has its error, ``from_vp`` the part of it from the fixed Vp, and
    ``bound`` says which bound it is at, if any."""

    value: str
    from_vp: str
    start: str
    bound: str


def describe_value(fit: NodeFit, name: str) -> Described:
    index = fit.names.index(name)
    digits = _digits(name)
    from_vp = 0 if fit.vp_errors is None else round(fit.vp_errors[index], digits)
    return Described(
        f"{fit.values[index]:.{digits}f} ± {fit.errors[index]:.{digits}f}",
        f"{from_vp:.{digits}f} of it from Vp" if from_vp else "",
        f"{fit.start[index]:.{digits}f}",
        _BOUNDS[fit.at_bound[index]],
    )


def _digits(name: str) -> int:
    if name in ("moho", "conrad"):
        return 1
    return 3 if name.endswith("vpvs") else 2
