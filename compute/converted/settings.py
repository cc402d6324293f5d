"""Settings that a Python call can give as keywords."""

from typing import Any, Self

import pydantic

from compute.contracts.study import Settings
from compute.errors import InputError

__all__: list[str] = []


class KeywordSettings(Settings):
    @classmethod
    def checked(cls, **settings: Any) -> Self:
        try:
            return cls(**settings)
        except pydantic.ValidationError as error:
            fault = error.errors()[0]
            name = f"setting {fault['loc'][0]}" if fault["loc"] else "settings"
            cause = "there is none of that name" if fault["type"] == "extra_forbidden" else fault["msg"]
            raise InputError(f"The {name} cannot be used: {cause.removeprefix('Value error, ')}.") from None
