"""The API's description, from its operations' docstrings and bodies."""

import inspect
from collections.abc import Sequence
from typing import Any

from compute.resources import version
from dashboard.api.operations import PREFIX, Operation

_UNITS = "Units are km, s, km/s, g/cm³ and degrees. Depth counts down from sea level; no value is null."
_ERROR = {"type": "object", "properties": {"error": {"type": "string"}}, "required": ["error"]}
_ID = {"name": "id", "in": "path", "required": True, "schema": {"type": "string"}}


def describe(operations: Sequence[Operation], root: str) -> dict[str, Any]:
    paths: dict[str, dict[str, Any]] = {}
    for operation in operations:
        path = PREFIX + operation.path.replace("<id>", "{id}")
        methods = paths.setdefault(path, {})
        methods[operation.method.lower()] = _entry(operation)
    return {
        "openapi": "3.1.0",
        "info": {"title": "Mohoscope", "version": version(), "description": _UNITS},
        "servers": [{"url": root or "/"}],
        "paths": paths,
        "components": {"securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
        "security": [{"token": []}],
    }


def _entry(operation: Operation) -> dict[str, Any]:
    docstring = inspect.getdoc(operation.function) or ""
    summary, _, answer = docstring.partition("\n\n")
    entry: dict[str, Any] = {
        "operationId": operation.name,
        "summary": summary,
        "responses": {
            str(operation.status): {"description": answer, **_holding({"type": "object"})},
            "default": {"description": "The cause and the cure.", **_holding(_ERROR)},
        },
    }
    if operation.body:
        entry["requestBody"] = {"required": True, **_holding(operation.body.model_json_schema())}
    if "<id>" in operation.path:
        entry["parameters"] = [_ID]
    return entry


def _holding(schema: dict[str, Any]) -> dict[str, Any]:
    return {"content": {"application/json": {"schema": schema}}}
