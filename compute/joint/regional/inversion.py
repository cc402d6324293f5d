"""From the study's settings to terms, a prior and a solution."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from compute.contracts import Observations
from compute.contracts.study import Context, Result
from compute.converted.moho_scan import rival_shifts
from compute.converted.term import ReceiverTerm
from compute.earth import Model
from compute.earth.geodesy import KM_PER_DEGREE, Region, describe_region, mean_longitude, wrap_longitude
from compute.errors import InputError
from compute.gravity.term import GravityTerm
from compute.inverse import holdout
from compute.inverse.crust import MOHO, Crust, mesh_over
from compute.inverse.gauss_newton import Entry, gauss_newton, predictions_of
from compute.inverse.posterior import credits_of, posterior_of
from compute.inverse.prior import Expectation, Prior
from compute.inverse.start import crust_of
from compute.inverse.term import Term
from compute.joint.points_term import MohoTerm, VpVsTerm
from compute.joint.regional.delivery import delivered_model
from compute.joint.regional.report import build_result
from compute.joint.regional.settings import JointSettings
from compute.surface.term import DispersionTerm
from compute.wideangle.term import ReflectionTerm

__all__: list[str] = []

_USUAL_SPACING = 25.0  # km
_USUAL_NODES = 2000
_USUAL_BOTTOM = 80.0  # km, of a section
_MOST_NAMED = 5
_MARGIN = 50.0  # km around the data


def invert(
    data: Mapping[str, Observations], start: Model, settings: JointSettings, context: Context
) -> Result:
    """`data` are by the names of their settings."""
    context.progress(0, "Preparing the data and the start")
    region = Region.checked(settings.region) if settings.region else _region_of(data)
    spacing = settings.spacing or _spacing_for(region)
    crust, notes = crust_of(start, *mesh_over(region, spacing))
    context.sized(settings.samples * crust.values.nbytes / 2e6, "set a wider spacing or fewer samples")
    entries = []
    for name, item in data.items():
        terms = [term for term in _terms_of(name, item, region, spacing, settings) if len(term.observed)]
        if not terms:
            raise InputError(
                f"{item.title} has nothing to invert within {describe_region(region)}: widen the region, "
                f"or leave out {name}."
            )
        for term in terms:
            kept_out = holdout.kept_out(term.group, settings.holdout, settings.seed)
            entries.append(Entry(term, ~kept_out, getattr(settings, f"{name}_weight")))

    terms = [entry.term for entry in entries]
    before = predictions_of(start, terms, context.within(0.01, 0.05), "Predicting from the start")
    receivers = next((term for term in terms if isinstance(term, ReceiverTerm)), None)
    if receivers and (shift := float(np.median(rival_shifts(receivers, crust)))):
        crust = crust.with_values(crust.values + shift * (np.arange(len(crust.values)) == MOHO)[:, None])
        notes += (
            f"The start's Moho was first moved by {shift:+.0f} km, where most stations' traces put it.",
        )
    solution = gauss_newton(
        Prior(crust, expectations(settings)), entries, settings.steps, context.within(0.05, 0.7)
    )
    posterior = posterior_of(solution, settings.samples, settings.seed, context.within(0.7, 0.9))
    credits = credits_of(solution, context.within(0.9, 1))
    model = delivered_model(solution, posterior, credits, terms).with_attrs(
        title=f"Joint model from {start.title}",
        citation="Inverted with Mohoscope from "
        + "; ".join(item.citation or item.title for item in data.values()),
        synthetic=int(any(item.synthetic for item in (start, *data.values()))),
        format="joint",
        usual_bottom=_USUAL_BOTTOM,
        assumptions="\n".join(
            [f"The start is {start.title}, with smooth gradients in place of a Conrad.", *notes]
        ),
    )
    result = build_result(model, solution, entries, before, posterior.factors)
    doubts = _rivals(receivers, solution.crust) if receivers else ()
    return replace(result, warnings=(*doubts, *result.warnings))


def _rivals(term: ReceiverTerm, crust: Crust) -> Iterator[str]:
    shifts = rival_shifts(term, crust)
    if len(far := np.flatnonzero(shifts)):
        named = [
            f"{term.stations[each].station.values[0]} {shifts[each]:+.0f} km" for each in far[:_MOST_NAMED]
        ]
        yield (
            f"At {len(far)} of {len(shifts)} stations a Moho far from the result's fits the traces much "
            f"better ({', '.join(named)}), and its errors do not allow for that: add Moho points from the "
            "study station."
        )


def _terms_of(
    name: str, data: Observations, region: Region, spacing: float, settings: JointSettings
) -> list[Term]:
    makers: dict[str, Callable[[], list[Term]]] = {
        "dispersion": lambda: [DispersionTerm.of(data, region, settings.periods)],
        "gravity": lambda: [GravityTerm.of(data, region, spacing)],
        "moho_points": lambda: [MohoTerm.of(data, region), VpVsTerm.of(data, region)],
        "receiver_functions": lambda: [ReceiverTerm.of(data, region)],
        "wide_angle": lambda: [ReflectionTerm.of(data, region)],
    }
    return makers[name]()


def expectations(settings: JointSettings) -> tuple[Expectation, ...]:
    """In the order of a crust's quantities. Deeper rock is seen, and taken to vary, over longer distances."""
    vs = settings.vs_spread / 100
    density = settings.density_spread
    table = [
        (settings.moho_spread, 70, 8, 80),
        (1.5, 40, 0, 15),
        (0.2, 50, *np.log([0.7, 3.2])),
        *(
            (vs * share, length, *np.log([2.4, 4.4]))
            for share, length in ((1.4, 35), (1, 45), (1, 55), (1, 65))
        ),
        *((vs * 0.6, length, *np.log([3.9, 5.0])) for length in (80, 110, 140)),
        (0.04, 100, 1.55, 2.0),
        (density, 40, -0.15, 0.15),
        (density / 2, 120, -0.1, 0.1),
    ]
    return tuple(
        Expectation(spread, settings.smoothing * length, *bounds) for spread, length, *bounds in table
    )


def _region_of(data: Mapping[str, Observations]) -> Region:
    """Gravity reaches far beyond most surveys, so it counts only when it is alone."""
    items = [item for name, item in data.items() if name != "gravity"] or list(data.values())
    longitude, latitude = (
        np.concatenate(
            [
                np.empty(0),
                *(
                    array.values
                    for item in items
                    for name, array in item.dataset.items()
                    if str(name).endswith(axis) and "event" not in str(name)
                ),
            ]
        )
        for axis in ("longitude", "latitude")
    )
    longitude = longitude[np.isfinite(longitude)]
    if not len(longitude):
        raise InputError(f"{items[0].title} has no positions: give them when it is read, as with --origin.")
    longitude = wrap_longitude(longitude, mean_longitude(longitude) - 180)
    rise = _MARGIN / KM_PER_DEGREE
    run = rise / np.cos(np.radians(min(np.nanmax(np.abs(latitude)), 80)))
    south, north = np.clip([np.nanmin(latitude) - rise, np.nanmax(latitude) + rise], -89, 89)
    return Region.checked(np.round([longitude.min() - run, longitude.max() + run, south, north], 2))


def _spacing_for(region: Region) -> float:
    width = (region.east - region.west) * np.cos(np.radians(region.centre[1]))
    affordable = KM_PER_DEGREE * np.sqrt(width * (region.north - region.south) / _USUAL_NODES)
    return max(_USUAL_SPACING, float(np.ceil(affordable)))
