"""What a control's value stands for."""

from typing import Any

from compute.contracts import Observations
from compute.errors import InputError
from dashboard.views.items import Items


def observations_of_kind(items: Items, name: str, *kinds: str) -> Observations:
    data = items.observations(name)
    if data.kind not in kinds:
        raise InputError(f"{data.title} holds {data.kind}: choose {' or '.join(kinds)}.")
    return data


def chosen_or_first(wanted: Any, offered: list[Any]) -> Any:
    return wanted if wanted in offered else next(iter(offered), None)
