"""What the page takes from the last one."""

import numpy as np

from compute.earth.model import sites_of
from dashboard.features.receivers.view import ReceiversView, with_example
from dashboard.services import library
from dashboard.ui.carrying import CUT, Carried
from dashboard.views.model import has_columns
from dashboard.views.values import parse_region


def welcome(query: dict[str, str], carried: Carried) -> dict[str, str]:
    """Only what reaches the stations: a profile in the Alps means nothing to a station in Asia."""
    query = with_example(query)
    view, _ = ReceiversView.from_query(query)
    query = query | carried.only("probe")
    if view.data not in library():
        return query
    dataset = library().observations(view.data).dataset
    longitude = dataset.longitude.values
    latitude = dataset.latitude.values
    model = carried.model
    if model and has_columns(model) and sites_of(model, longitude, latitude).inside.any():
        query |= carried.only("model")
    if carried.profile:
        _, aside = carried.profile.project(longitude, latitude)
        if (np.abs(aside) <= view.swath).any():
            query |= carried.only(*CUT)
    if (
        "region" in carried.texts
        and parse_region(carried.texts["region"]).contains(longitude, latitude).any()
    ):
        query |= carried.only("region")
    return query
