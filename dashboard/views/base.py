"""A view is everything that a page shows. It is read from the address on arrival, then written one way."""

import typing
from collections.abc import Mapping
from typing import Any, ClassVar, Self
from urllib.parse import urlencode

import pydantic

from compute.errors import InputError


class View(pydantic.BaseModel):
    """Each field has one control, whose ``value`` it is; a script keeps the address in step with them.

    The fields in ``carries`` go with the user to other pages: once they are changed or, if the page
    ``leads``, always. Those in ``explicit`` stay in an address at their defaults too, since their absence
    means "choose for me". Those ``always_in_address`` are never left out. The header returns to a
    view that is ``remembered``.
    """

    model_config = pydantic.ConfigDict(frozen=True, allow_inf_nan=False, str_max_length=4000)
    page: ClassVar[str]
    always_in_address: ClassVar[tuple[str, ...]] = ()
    carries: ClassVar[tuple[str, ...]] = ()
    leads: ClassVar[bool] = False
    explicit: ClassVar[tuple[str, ...]] = ()
    remembered: ClassVar[bool] = True

    @classmethod
    def id(cls, key: str) -> dict[str, str]:
        return {"view": cls.page, "key": key}

    @classmethod
    def from_controls(cls, values: Mapping[str, Any]) -> Self:
        """An emptied control means its default, or None where that is allowed."""
        given = {}
        for key, value in values.items():
            if value is not None and value != "":
                given[key] = value
            elif type(None) in typing.get_args(cls.model_fields[key].annotation):
                given[key] = None
        try:
            return cls(**given)
        except pydantic.ValidationError as error:
            fault = error.errors()[0]
            cause = fault["msg"].removeprefix("Value error, ").rstrip(".")
            name = str(fault["loc"][0]).replace("_", " ")
            raise InputError(f"The {name} '{str(fault['input'])[:60]}' cannot be used: {cause}.") from None

    @classmethod
    def from_query(cls, query: Mapping[str, str]) -> tuple[Self, list[str]]:
        """The view, with its default for whatever is broken, and a sentence on each such part."""
        good = {}
        faults = []
        for key, text in query.items():
            if key in cls.model_fields:
                is_list = typing.get_origin(cls.model_fields[key].annotation) is tuple
                value = [part for part in text.split(",") if part] if is_list else text
                try:
                    cls.from_controls({key: value})
                    good[key] = value
                except InputError as error:
                    faults.append(str(error))
        return cls.from_controls(good), faults

    def texts(self, *always: str) -> dict[str, str]:
        """The parts of its address: what is not at its default, and what is named ``always``."""
        keys = [*self.model_dump(exclude_defaults=True), *always]
        return {key: str(_in_query(getattr(self, key))) for key in keys}

    def query(self) -> str:
        return urlencode(self.texts(), safe=",:")

    def but(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)


def _in_query(value: Any) -> Any:
    if isinstance(value, tuple):
        return ",".join(map(str, value))
    return "" if value is None else value
