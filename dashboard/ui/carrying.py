"""The model, profile, probe and region that go with the user from page to page."""

from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import parse_qsl

from compute.earth import Model, Profile
from dashboard.services import library
from dashboard.ui.controls import item_titles
from dashboard.views.model import ModelView

CUT = ("profile", "path")


@dataclass(frozen=True)
class Carried:
    """``texts`` are as in Explore's address. What the user has not chosen yet is absent."""

    texts: dict[str, str]

    def only(self, *keys: str) -> dict[str, str]:
        return {key: self.texts[key] for key in keys if key in self.texts}

    @property
    def model(self) -> Model | None:
        return library().model(self.texts["model"]) if "model" in self.texts else None

    @property
    def profile(self) -> Profile | None:
        return ModelView.from_controls(self.only(*CUT)).cut() if self.only(*CUT) else None

    def among(self, models: Sequence[str], most: int) -> str:
        """A list of models that starts with this one, unless it is in it. In a full list it takes a place."""
        name = self.texts.get("model")
        if name is None or name in models:
            return ",".join(models)
        others = models if len(models) < most else models[1:]
        return ",".join([name, *others])


def carried_in(fragment: str) -> Carried | None:
    """What is broken, or no longer in the library, is left behind."""
    texts = {}
    for key, text in parse_qsl(fragment, keep_blank_values=True):
        _, faults = ModelView.from_query({key: text})
        is_gone = key == "model" and text not in item_titles("model")
        if key in ModelView.carries and not faults and not is_gone:
            texts[key] = text
    return Carried(texts) if texts else None
