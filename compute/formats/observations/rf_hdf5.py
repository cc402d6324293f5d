"""Receiver functions in the HDF5 files of the rf package (obspyh5).

Read with h5py, so that neither rf nor obspyh5 need be installed.
"""

import math
from datetime import datetime
from typing import Any

import numpy as np
import xarray as xr

from compute.earth.geodesy import KM_PER_DEGREE
from compute.earth.netcdf import LOCK
from compute.formats import limits
from compute.formats.files.input_file import InputFile
from compute.formats.files.netcdf_checks import check_hdf5
from compute.formats.options import Reading

__all__: list[str] = []

_NUMBERS = {
    "longitude": "station_longitude",
    "latitude": "station_latitude",
    "elevation": "station_elevation",
    "magnitude": "event_magnitude",
    "back_azimuth": "back_azimuth",
    "distance": "distance",
    "event_longitude": "event_longitude",
    "event_latitude": "event_latitude",
    "event_depth": "event_depth",
}


def detect(source: InputFile) -> bool:
    return source.head.startswith(b"\x89HDF") and b"obspyh5" in source.head


def read(sources: list[InputFile], reading: Reading) -> list[xr.Dataset]:
    from compute.formats.observations.receiver_functions import collect

    found = []
    for source in sources:
        own = reading.of(source.name)
        traces = _traces(source, own)
        if not traces or any(_text(stats, "type") != "rf" or "onset" not in stats for stats, _ in traces):
            raise own.error("holds traces that are not receiver functions; save records as SAC or miniSEED")
        if any(_text(stats, "phase").endswith("S") for stats, _ in traces):
            raise own.error("holds S receiver functions; give those of P")
        for stats, samples in traces:
            if np.isfinite(samples).all():
                found.append(_interpret(stats, samples, source))
            else:
                own.note("Traces with samples that are not numbers were left out.")
    return [collect(found, reading).dataset]


def _traces(source: InputFile, reading: Reading) -> list[tuple[dict[str, Any], np.ndarray]]:
    """The header and the samples of each."""
    import h5py

    members: list[Any] = []
    with LOCK:
        check_hdf5(source, reading)
        with h5py.File(source.path, "r") as file:
            file.visititems(lambda _, member: members.append(member))
            arrays = [member for member in members if isinstance(member, h5py.Dataset)]
            limits.check_cells(source.name, *(array.shape for array in arrays))
            return [(dict(array.attrs), array[()]) for array in arrays]


def _text(stats: dict[str, Any], key: str) -> str:
    value = stats.get(key, "")
    return value.decode() if isinstance(value, bytes) else str(value)


def _interpret(stats: dict[str, Any], samples: np.ndarray, source: InputFile) -> Any:
    from compute.converted.records import event_name
    from compute.converted.traces import Trace
    from compute.formats.observations.receiver_functions import StoredTrace

    def moment(key: str) -> float:
        return datetime.fromisoformat(_text(stats, key)).timestamp()

    numbers: dict[str, Any] = {name: float(stats.get(key, math.nan)) for name, key in _NUMBERS.items()}
    numbers["elevation"] /= 1000
    trace = Trace(
        station=".".join(filter(None, [_text(stats, "network"), _text(stats, "station")])),
        event=event_name(moment("event_time" if "event_time" in stats else "onset")),
        radial=samples.astype(np.float32),
        start=moment("starttime") - moment("onset"),
        dt=float(stats["delta"]) if "delta" in stats else 1 / float(stats["sampling_rate"]),
        slowness=float(stats.get("slowness", math.nan)),
        gauss=math.nan,
        **numbers,
    )
    component = _text(stats, "channel")[-1:] or "R"
    incidence = float(stats.get("inclination", math.nan))
    return StoredTrace(
        source.name,
        "rf's HDF5",
        component,
        trace,
        incidence=incidence,
        moveout=_text(stats, "moveout"),
        slowness_before=float(stats.get("slowness_before_moveout", math.nan)) / KM_PER_DEGREE,
    )
