"""QuakeML's focal mechanisms, which ObsPy reads one event at a time."""

import io
import warnings
from dataclasses import replace
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

from compute.formats.files.input_file import InputFile
from compute.formats.observations.ndk import COMPONENTS
from compute.formats.observations.quakeml import standing_events
from compute.formats.options import Reading

if TYPE_CHECKING:
    from compute import surface

__all__: list[str] = []

_AROUND_EVENT = b"""<q:quakeml xmlns:q="http://quakeml.org/xmlns/quakeml/1.2" xmlns="%s">
<eventParameters>%s</eventParameters></q:quakeml>"""
_EVENT_NAMESPACE = "http://quakeml.org/xmlns/bed/1.2"


def sources_in(source: InputFile, reading: Reading) -> list["surface.Source"]:
    found = []
    for element in standing_events(source, reading):
        has_mechanism = element.find("{*}focalMechanism") is not None
        if has_mechanism and (solution := _best_solution(_decoded(element), reading)):
            found.append(solution)
        else:
            reading.note("Events without a focal mechanism were left out.")
    return found


def name_by_time(time: float) -> str:
    return datetime.fromtimestamp(time, UTC).strftime("%Y-%m-%d %H:%M:%S")


def _decoded(element: Any) -> Any:
    import obspy
    from lxml import etree

    # ObsPy drops an event whose type is not the standard's, and is slow over picks.
    etree.strip_elements(element, "{*}type", "{*}pick", "{*}arrival", "{*}amplitude", "{*}stationMagnitude")
    namespace = etree.QName(element).namespace or _EVENT_NAMESPACE
    document = _AROUND_EVENT % (namespace.encode(), etree.tostring(element, with_tail=False))
    with warnings.catch_warnings(action="ignore"):
        (event,) = obspy.read_events(io.BytesIO(document), format="QUAKEML")
    return event


def _ranked(candidates: list[Any], *wanted: Any) -> list[Any]:
    """Those with the wanted identifiers first, in that order."""
    order = [str(identifier).strip() for identifier in wanted if identifier]

    def rank(candidate: Any) -> int:
        identifier = str(candidate.resource_id)
        return order.index(identifier) if identifier in order else len(order)

    return sorted(candidates, key=rank)


def _best_solution(event: Any, reading: Reading) -> "surface.Source | None":
    for mechanism in _ranked(event.focal_mechanisms, event.preferred_focal_mechanism_id):
        if solution := _solution(event, mechanism, reading):
            return solution
    return None


def _solution(event: Any, mechanism: Any, reading: Reading) -> "surface.Source | None":
    from compute import surface
    from compute.surface.sources import usual_half_duration

    inversion = mechanism.moment_tensor
    origins = _ranked(event.origins, _part(inversion, "derived_origin_id"), event.preferred_origin_id)
    origin = next(iter(origins), None)
    place = _numbers(origin, "longitude", "latitude", "depth")
    if place is None:
        return None
    longitude, latitude, metres = place
    tensor = _numbers(_part(inversion, "tensor"), *COMPONENTS)
    angles = _numbers(_part(mechanism, "nodal_planes", "nodal_plane_1"), "strike", "dip", "rake")
    magnitudes = _ranked(event.magnitudes, event.preferred_magnitude_id)
    magnitude = _part(next(iter(magnitudes), None), "mag")
    if tensor:
        solution = surface.Source(longitude, latitude, metres / 1000, tensor)
    elif angles and magnitude is not None:
        reading.note("An event without a tensor is the double couple of its first nodal plane.")
        strike, dip, rake = angles
        solution = surface.Source.of_fault(longitude, latitude, metres / 1000, strike, dip, rake, magnitude)
    else:
        return None
    duration = _part(inversion, "source_time_function", "duration")
    is_timed = duration is not None and duration >= 0
    half_duration = duration / 2 if is_timed else usual_half_duration(solution.moment)
    time = _part(origin, "time").timestamp
    return replace(solution, half_duration=half_duration, time=time, name=name_by_time(time))


def _part(whole: Any, *path: str) -> Any:
    """None if any step of the path is missing."""
    for name in path:
        whole = getattr(whole, name, None)
    return whole


def _numbers(whole: Any, *names: str) -> tuple[float, ...] | None:
    """None unless all are given."""
    values = [_part(whole, name) for name in names]
    return None if None in values else tuple(map(float, values))
