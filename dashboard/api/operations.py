"""An operation is a function and the model of its body. Its route and its OpenAPI entry follow from those."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import flask
import orjson
import pydantic

from compute.errors import InputError
from compute.resources import version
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
        result = self.function(_parsed(self.body), **parts) if self.body else self.function(**parts)
        text = orjson.dumps(result, default=jsonable, option=orjson.OPT_SERIALIZE_NUMPY)
        return flask.Response(text, self.status, mimetype="application/json")


def _parsed(body: type[Body]) -> Body:
    if not flask.request.is_json:
        raise InputError("The request is not JSON: send an object, with Content-Type: application/json.")
    try:
        return body.model_validate_json(flask.request.get_data())
    except pydantic.ValidationError as error:
        # Where a number or a list will do, one of the faults is only that it is not the other.
        fault = min(error.errors(include_input=False), key=lambda fault: fault["type"].endswith("_type"))
        name = f"parameter {str(fault['loc'][0])[:60]}" if fault["loc"] else "request"
        raise InputError(
            f"The {name} cannot be used: {fault['msg'].removeprefix('Value error, ')}."
        ) from None


def describe(operations: Sequence[Operation], root: str) -> dict[str, Any]:
    def holding(schema: dict[str, Any]) -> dict[str, Any]:
        return {"content": {"application/json": {"schema": schema}}}

    error = {"type": "object", "properties": {"error": {"type": "string"}}, "required": ["error"]}
    paths: dict[str, dict[str, Any]] = {}
    for operation in operations:
        summary, _, answer = (inspect.getdoc(operation.function) or "").partition("\n\n")
        entry: dict[str, Any] = {
            "operationId": operation.name,
            "summary": summary,
            "responses": {
                str(operation.status): {"description": answer, **holding({"type": "object"})},
                "default": {"description": "The cause and the cure.", **holding(error)},
            },
        }
        if operation.body:
            entry["requestBody"] = {"required": True, **holding(operation.body.model_json_schema())}
        if "<id>" in operation.path:
            entry["parameters"] = [
                {"name": "id", "in": "path", "required": True, "schema": {"type": "string"}}
            ]
        paths.setdefault(PREFIX + operation.path.replace("<id>", "{id}"), {})[operation.method.lower()] = (
            entry
        )
    units = "Units are km, s, km/s, g/cm³ and degrees. Depth counts down from sea level; no value is null."
    return {
        "openapi": "3.1.0",
        "info": {"title": "Mohoscope", "version": version(), "description": units},
        "servers": [{"url": root or "/"}],
        "paths": paths,
        "components": {"securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
        "security": [{"token": []}],
    }
