"""The extreme values that a parameter accepts, found from its schema. The largest comes first."""

from compute.errors import InputError
from compute.formats.registry import WRITERS

HUGE = 9e8
LONG_WORD = "x" * 4000
GLOBE = (-180, 180, -90, 90)
ZIGZAG = [(-179 + 170 * (turn % 3), 80 - 160 * (turn % 2)) for turn in range(99)]
# For text with a format of its own. Each is tried wherever it is valid.
TEXTS = (
    ",".join(map(str, GLOBE)),
    "9,9.00001,46,46.00001",
    " ".join(f"{5 + 10 * (turn % 2)},{44 + turn / 25}" for turn in range(99)),
    " ".join(f"{east},{north}" for east, north in ZIGZAG),
    "9,46 9.0001,46",
    "1,300",
    "1.2,4",
    "180,90",
    "1.bottom:6000,2.vs:0.001",
    "-170,-80,700,0,0,0,10",
    ",".join(map(str, range(900))),
    *(",".join(["1e-9"] + [f"{HUGE:g}"] * more) for more in range(1, 7)),
)


def numbers(schema):
    """The ends of a number's range, and the least above zero."""
    ends = []
    for option in schema.get("anyOf", [schema]):
        if option.get("type") in ("number", "integer") and "enum" not in option:
            highest = option.get("maximum", HUGE)
            lowest = option.get("minimum", option.get("exclusiveMinimum", -HUGE))
            if option["type"] == "integer":
                ends += [int(highest), int(lowest)]
            else:
                ends += [highest, lowest or 1e-9]
    return ends


def of_view(view, key, options, large_item):
    """``options`` are those that the page's control offers."""
    schema = view.model_json_schema()["properties"][key]

    def is_valid(value):
        try:
            view.from_controls({key: value})
        except InputError:
            return False
        return True

    if key == "ending":
        return list(WRITERS)
    if schema.get("type") == "array":
        return [options[: schema.get("maxItems")]] if options else []
    if "enum" in schema:
        return [choice for choice in schema["enum"] if choice != schema["default"]]
    if options:
        return [large_item if large_item in options else options[-1]]
    if is_valid("any word"):
        return [LONG_WORD]
    return list(filter(is_valid, numbers(schema) or TEXTS))


def of_body(schema, usual):
    """Of a property of the API. A list is as long as it may be."""
    lists = [option for option in schema.get("anyOf", [schema]) if option.get("type") == "array"]
    if not lists:
        return numbers(schema)
    if "prefixItems" in lists[0]:
        return [[numbers(lists[0]["prefixItems"][0])[1], numbers(lists[0]["prefixItems"][1])[0]]]
    if lists[0]["items"].get("type") == "array":
        return [ZIGZAG]
    entry = usual[0] if isinstance(usual, list) else usual
    return [[entry] * lists[0]["maxItems"], *numbers(schema)]
