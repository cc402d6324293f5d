"""Lets a name, a path or another library's object stand for a model, observations or a profile."""

import functools
import inspect
from collections.abc import Callable, Sequence
from numbers import Number
from typing import Any, ParamSpec, TypeVar, get_args, get_origin

__all__: list[str] = []

# By the name of the class that each gives. The readers lie above most of their callers, so `compute` fills
# this in; `mohoscope` then puts in those that know the library too.
openers: dict[str, Callable[[Any], Any]] = {}

_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value")


def takes_names(function: Callable[_Arguments, _Value]) -> Callable[_Arguments, _Value]:
    """Opens whatever is given for a parameter that is annotated as a Model, Observations or Profile."""
    signature = inspect.signature(function)
    annotations = {name: parameter.annotation for name, parameter in signature.parameters.items()}

    @functools.wraps(function)
    def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Value:
        given = signature.bind(*arguments, **keywords)
        for name, value in given.arguments.items():
            given.arguments[name] = _opened(value, annotations[name])
        return function(*given.args, **given.kwargs)

    return call


def _opened(value: Any, annotation: Any) -> Any:
    parts = get_args(annotation) or (annotation,)
    wanted = next((part for part in parts if getattr(part, "__name__", "") in openers), None)
    if wanted is None or isinstance(value, wanted | Number | None):
        return value
    if get_origin(annotation) is Sequence:
        return [_opened(each, wanted) for each in ([value] if isinstance(value, str) else value)]
    return openers[wanted.__name__](value)
