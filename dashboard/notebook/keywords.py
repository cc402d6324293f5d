"""Shows a function's `**keywords` by their names, in `help()` and on Tab."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

import pydantic

from compute.recipes import choices_of, extra

__all__: list[str] = []

_Function = TypeVar("_Function", bound=Callable[..., Any])
_BEFORE = "\nReturns\n-------\n"


def with_keywords(model: type[pydantic.BaseModel]) -> Callable[[_Function], _Function]:
    """They are the fields of `model`, but for those that the function names itself."""

    def described(function: _Function) -> _Function:
        signature = inspect.signature(function)
        *named, _ = signature.parameters.values()
        fields = {
            name: field for name, field in model.model_fields.items() if name not in signature.parameters
        }
        keywords = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=field.default)
            for name, field in fields.items()
        ]
        function.__signature__ = signature.replace(parameters=[*named, *keywords])  # type: ignore[attr-defined]
        entries = "".join(f"{name}\n{_description(field)}\n" for name, field in fields.items())
        listed = f"\nOther Parameters\n----------------\n{entries}"
        function.__doc__ = (inspect.getdoc(function) or "").replace(_BEFORE, listed + _BEFORE)
        return function

    return described


def _description(field: pydantic.fields.FieldInfo) -> str:
    remark = extra(field, "unit") or ", ".join(map(repr, choices_of(field.annotation)))
    text = f"{field.description} ({remark})." if remark else f"{field.description}."
    return textwrap.fill(text, 100, initial_indent="    ", subsequent_indent="    ")
