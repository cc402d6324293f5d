"""What netCDF and GeoCSV say alike in their attributes: credit, a projection and numbers."""

from collections.abc import Mapping
from typing import Any

__all__: list[str] = []

_PROJECTIONS = (
    "crs",
    "crs_wkt",
    "spatial_ref",
    "proj4",
    "proj4_string",
    "proj4text",
    "proj",
    "projection",
    "epsg",
)


def credit(attrs: Mapping[str, Any]) -> dict[str, Any]:
    """The title and citation among EMC's global attributes."""
    text = {key.lower(): " ".join(str(value).split()) for key, value in attrs.items()}
    cited = text.get("citation") or text.get("reference") or text.get("references")
    title = text.get("model") or text.get("id") or ("" if "gmt_version" in text else text.get("title"))
    found = {"title": title, "citation": ", ".join(filter(None, [cited, text.get("reference_pid")]))}
    stated = {key: value for key, value in found.items() if value}
    return {**stated, "synthetic": int(text.get("synthetic") == "1")}


def stated_crs(attrs: Mapping[str, Any]) -> str | None:
    text = {key.lower(): str(value).strip() for key, value in attrs.items()}
    if zone := text.get("utm_zone", "").rstrip("Nn"):
        south = " +south" if zone.upper().endswith("S") else ""
        ellipsoid = text.get("ellipsoid", "WGS84")
        text.setdefault("epsg", f"+proj=utm +zone={zone.rstrip('Ss')}{south} +ellps={ellipsoid}")
    found = next((text[key] for key in _PROJECTIONS if text.get(key)), None)
    return f"EPSG:{found}" if found and found.isdigit() else found


def number(value: Any) -> float:
    """A number that may be written as CDL text, such as "1.f"."""
    if isinstance(value, str) and "nan" not in value.lower():
        value = value.strip().rstrip("fFdD")
    return float(value)
