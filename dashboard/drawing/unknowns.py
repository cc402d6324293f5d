"""The unknowns of a fit to receiver functions, in words."""

from compute.converted.tomography.station import NodeFit
from compute.converted.tomography.unknowns import UNKNOWNS


def unknown_label(name: str) -> str:
    unknown = UNKNOWNS[name]
    return f"{unknown.title} ({unknown.unit})" if unknown.unit else unknown.title


def describe_value(fit: NodeFit, name: str) -> tuple[str, str, str]:
    """The value with its error, the start, and which bound the value is at, if any."""
    index = fit.names.index(name)
    digits = 1 if name in ("moho", "conrad") else 3 if name.endswith("vpvs") else 2
    value, error, start = (f"{values[index]:.{digits}f}" for values in (fit.values, fit.errors, fit.start))
    return f"{value} ± {error}", start, ("", "at its upper bound", "at its lower bound")[fit.at_bound[index]]
