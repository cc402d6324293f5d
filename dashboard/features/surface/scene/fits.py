"""The waveform fits of an inversion."""

from compute.contracts import Observations
from compute.errors import InputError
from dashboard.features.surface.scene.choosing import observations_of_kind
from dashboard.features.surface.view import SurfaceView
from dashboard.views.items import Items


def fits_of(view: SurfaceView, items: Items) -> Observations:
    if not view.fits:
        raise InputError("There are no fits yet: under Studies, run the waveform inversion or its demo.")
    return observations_of_kind(items, view.fits, "waveform-fits")


def path_titles(fits: Observations) -> dict[int, str]:
    rows = zip(*(fits.dataset[name].values for name in ("event", "label", "fault")), strict=True)
    titles = {}
    for index, (event, station, fault) in enumerate(rows):
        titles[index] = f"{event} at {station}"
        if fault:
            titles[index] += ", left out"
    return titles
