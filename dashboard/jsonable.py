"""Values as JSON can hold them."""

import math
from collections.abc import Mapping
from typing import Any

__all__: list[str] = []


def jsonable(value: Any) -> Any:
    """NumPy's types as Python's, NaN as None, and anything stranger as text."""
    if isinstance(value, Mapping):
        return {str(key): jsonable(item) for key, item in value.items()}
    if type(value).__module__.startswith("numpy") and hasattr(value, "tolist"):  # Without importing NumPy.
        return jsonable(value.tolist())
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    if isinstance(value, float):
        return float(f"{value:.12g}") if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
