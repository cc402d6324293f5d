"""How the model fits what is drawn along its section, in words."""

import numpy as np

from compute.contracts import Observations
from compute.contracts.observations import rms
from compute.points import observed
from dashboard.views.edited import shown_model
from dashboard.views.items import Items
from dashboard.views.model import ModelView


def station_fits(view: ModelView, items: Items) -> list[str]:
    """For each overlay of Moho depths: those in the swath against the edited Moho, each at its own place."""
    sentences = []
    for item in map(items.item, view.overlays):
        if not (isinstance(item, Observations) and item.kind == "moho-points"):
            continue
        places = item.dataset["longitude"].values, item.dataset["latitude"].values
        depth, *_ = observed(item, "moho")
        after, before = (
            depth - model.sample("moho", *places)
            for model in (shown_model(view, items), items.model(view.model))
        )
        near = (np.abs(view.cut().project(*places)[1]) <= view.swath) & np.isfinite(after + before)
        if near.any():
            sentences.append(
                f"{item.title}, {near.sum()} in the swath: RMS {rms(after[near]):.1f} km, "
                f"{rms(before[near]):.1f} before the edit."
            )
    return sentences
