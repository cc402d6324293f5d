"""An operation is a function and the model of its body. Its route and its OpenAPI entry follow from those."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import flask
import orjson
import pydantic

from compute.errors import InputError
from dashboard.jsonable import jsonable

PREFIX = "/api/v1"


class Body(pydantic.BaseModel):
    model_config = pydantic.ConfigDict(extra="forbid", allow_inf_nan=False, str_max_length=20_000)


@dataclass(frozen=True)
class Operation:
    method: str
    path: str
    function: Callable[..., dict[str, Any]]
    body: type[Body] | None = None
    status: int = 200

    @property
    def name(self) -> str:
        return self.function.__name__

    def answer(self, **parts: str) -> flask.Response:
        arguments = [_parsed(self.body)] if self.body else []
        result = self.function(*arguments, **parts)
        text = orjson.dumps(result, default=jsonable, option=orjson.OPT_SERIALIZE_NUMPY)
        return flask.Response(text, self.status, mimetype="application/json")


def _parsed(body: type[Body]) -> Body:
    if not flask.request.is_json:
        raise InputError("The request is not JSON: send an object, with Content-Type: application/json.")
    try:
        return body.model_validate_json(flask.request.get_data())
    except pydantic.ValidationError as error:
        faults = error.errors(include_input=False)
    # Where a number or a list will do, one of the faults is only that it is not the other.
    fault = min(faults, key=lambda fault: fault["type"].endswith("_type"))
    name = f"parameter {str(fault['loc'][0])[:60]}" if fault["loc"] else "request"
    cause = fault["msg"].removeprefix("Value error, ")
    raise InputError(f"The {name} cannot be used: {cause}.")
