"""What is said of an item, and what can be made of it."""

from collections.abc import Iterator

from compute.contracts import Observations, overview
from compute.earth import Model
from compute.earth.geodesy import describe_region
from compute.earth.model import store_of
from compute.wording import counted

MAP = "map"
TRACES = "traces"
REJECTED = "rejected"
CURVES = "curves"
TIMES = "times"
_PREVIEWS = {
    "receiver-functions": {TRACES: "Traces", REJECTED: "Rejected traces", MAP: "Stations"},
    "seismograms": {TRACES: "Traces", MAP: "Stations"},
    "waveforms": {TRACES: "Traces", MAP: "Paths"},
    "record-section": {TRACES: "Traces", MAP: "Paths"},
    "wide-angle-picks": {TIMES: "Travel times", MAP: "Paths"},
    "dispersion-paths": {MAP: "Paths", CURVES: "Velocities"},
    "dispersion-curves": {CURVES: "Velocities", MAP: "Places"},
}
# The study that takes each kind as its data, and what it does with it.
STUDIES = {
    "seismograms": ("receiver-functions", "Make receiver functions"),
    "receiver-functions": ("converted-wave", "Invert for the crust"),
    "teleseismic-picks": ("teleseismic", "Invert for the mantle"),
    "wide-angle-picks": ("reflector", "Invert for a reflector"),
    "dispersion-paths": ("phase-velocity", "Invert for velocity maps"),
    "waveforms": ("waveform", "Invert the waveforms"),
    "bulletin": ("delay-time", "Invert the delays"),
}
_ENDINGS = {
    ".nc": "netCDF, as for EMC",
    ".geocsv": "GeoCSV",
    ".csv": "CSV",
    ".vtk": "VTK, for ParaView",
    ".geojson": "GeoJSON",
    ".tvel": "A column for TauP (.tvel)",
    ".nd": "A column for TauP (.nd)",
    ".mod": "A column for CPS (model96)",
    ".nll": "A column for NonLinLoc (LAYER)",
    ".zip": "SAC files in a zip archive",
    "original": "The original files",
}


def size_text(size: float) -> str:
    unit, scale = "kB", 1e3
    if size >= 1e9:
        unit, scale = "GB", 1e9
    elif size >= 1e6:
        unit, scale = "MB", 1e6
    return f"{max(round(size / scale, 1), 0.1):.4g} {unit}"


def _facts_of_observations(item: Observations) -> Iterator[str]:
    yield item.kind
    yield counted(*overview.count_of(item))
    if region := overview.region_of(item):
        yield describe_region(region)
    if set(item.dataset.dims) == {"point"}:
        yield ", ".join(str(name) for name in item.dataset.data_vars if name not in ("longitude", "latitude"))


def _facts_of_model(model: Model) -> Iterator[str]:
    store = store_of(model)
    if store.grid.dims:
        yield describe_region(model.region)
        yield f"{len(store.grid.x)} × {len(store.grid.y)} nodes"
    if len(store.depth):
        yield f"{len(store.depth)} depths from {store.depth[0]:g} to {store.depth[-1]:g} km"
    if store.layer_names:
        yield f"{len(store.layer_names)} layers"
    if store.plates:
        yield f"{len(store.plates)} plates"


def facts(item: Model | Observations) -> str:
    own = _facts_of_observations(item) if isinstance(item, Observations) else _facts_of_model(item)
    return " · ".join(filter(None, [str(item.dataset.attrs.get("format", "")), *own]))


def endings(item: Model | Observations, has_originals: bool) -> dict[str, str]:
    """The formats that can hold this item."""
    fitting = [".nc"]
    if isinstance(item, Observations):
        if set(item.dataset.dims) == {"point"}:
            fitting.append(".csv")
        if item.kind == "lines":
            fitting.append(".geojson")
        if item.kind == "receiver-functions":
            fitting.append(".zip")
    else:
        store = store_of(item)
        fitting += [".geocsv", ".csv"]
        if store.volumes and store.grid.dims:
            fitting.append(".vtk")
        if {"moho", "vp", "vs"} & {*item.fields}:
            fitting += [".tvel", ".nd", ".mod", ".nll"]
    if has_originals:
        fitting.append("original")
    return {ending: _ENDINGS[ending] for ending in fitting}


def previews(item: Model | Observations) -> dict[str, str]:
    """What can be previewed, the most telling first."""
    if isinstance(item, Observations):
        rejected = overview.rejections_of(item).total()
        is_empty = {REJECTED: not rejected, TRACES: rejected == overview.count_of(item)[0]}
        return {key: title for key, title in _PREVIEWS.get(item.kind, {}).items() if not is_empty.get(key)}
    if not store_of(item).grid.dims:
        return {}
    stored = {*store_of(item).maps, *store_of(item).volumes}
    names = sorted(filter(stored.__contains__, item.fields), key=lambda name: name == "topography")
    return {name: item.fields[name].title for name in names}
