"""From a fan of rays in a 1-D Earth to a travel-time curve."""

import numpy as np

__all__: list[str] = []


def earliest(
    at: np.ndarray, distance: np.ndarray, time: np.ndarray, slowness: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The first arrival's time and slowness ``at`` sorted distances; infinite where no ray comes up.

    Neighbouring rays are joined by Hermite's cubic, whose slopes are their ray parameters. A NaN, or two rays
    of one parameter, mark a shadow.
    """
    first, slope = np.full(len(at), np.inf), np.zeros(len(at))
    starts = np.searchsorted(at, np.minimum(distance[:-1], distance[1:]))
    stops = np.searchsorted(at, np.maximum(distance[:-1], distance[1:]), side="right")
    for index in np.flatnonzero(
        (np.abs(np.diff(distance)) > 0) & (np.diff(slowness) != 0) & (stops > starts)
    ):
        (x0, x1), (t0, t1), (p0, p1) = (values[index : index + 2] for values in (distance, time, slowness))
        within = slice(starts[index], stops[index])
        share, chord = (at[within] - x0) / (x1 - x0), (t1 - t0) / (x1 - x0)
        cubic = t0 + (x1 - x0) * share * (
            chord + (1 - share) * ((p0 - chord) * (1 - share) - (p1 - chord) * share)
        )
        slope[within] = np.where(cubic < first[within], p0 + share * (p1 - p0), slope[within])
        first[within] = np.minimum(cubic, first[within])
    return first, slope
