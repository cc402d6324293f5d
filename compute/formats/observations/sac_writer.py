"""Writing receiver functions as SAC files."""

import io
import math
import re
import zipfile
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from compute.contracts import Observations
from compute.errors import InputError
from compute.formats.observations.sac_file import (
    OWN_MARK,
    OWN_VERSION,
    SYNTHETIC_MARK,
)

__all__: list[str] = []

_COMPONENTS = {"R": "radial", "T": "transverse"}


def write_archive(dataset: xr.Dataset, path: Path) -> None:
    """Receiver functions as a ZIP of SAC files, one for each component of each trace that is not rejected."""
    from compute.converted.traces import KIND

    if dataset.attrs.get("kind") != KIND:
        raise InputError("Only receiver functions are written as a .zip of SAC files: choose another ending.")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, trace in _sac_traces(Observations(dataset)):
            content = io.BytesIO()
            trace.write(content)
            archive.writestr(name, content.getvalue())


def as_stream(item: Observations) -> Any:
    import obspy

    traces = [trace.to_obspy_trace() for _, trace in _sac_traces(item)]
    for trace in traces:  # A SACTrace counts its samples only when it is written.
        trace.stats.npts = trace.stats.sac.npts = len(trace.data)
    return obspy.Stream(traces)


def _sac_traces(item: Observations) -> Iterator[tuple[str, Any]]:
    """Each with a name for its file."""
    from compute.converted.traces import usable

    traces = usable(item)
    time = traces.time.values
    waveforms = {letter: traces[name].values for letter, name in _COMPONENTS.items() if name in traces}
    for index, row in enumerate(traces.drop_dims("time").to_dataframe().itertuples()):
        name = re.sub(r"[^\w.-]+", "_", row.label.replace(":", ""))
        for letter, samples in waveforms.items():
            known = np.isfinite(samples[index])
            if known.any():
                trace = _as_sac(row, letter, samples[index, known], time[known])
                trace.kuser2 = SYNTHETIC_MARK if item.synthetic else None
                yield f"{name}.{letter}.sac", trace


def _as_sac(row: Any, letter: str, samples: np.ndarray, time: np.ndarray) -> Any:
    """The slowness and the Gaussian go where Zhu's hk, RfPy and seispy look for them."""
    from obspy.io.sac import SACTrace

    network, _, station = row.station.rpartition(".")
    numbers = {
        "stlo": row.longitude,
        "stla": row.latitude,
        "stel": 1000 * row.elevation,
        "evlo": row.event_longitude,
        "evla": row.event_latitude,
        "evdp": row.event_depth,
        "mag": row.magnitude,
        "baz": row.back_azimuth,
        "gcarc": row.distance,
        "cmpaz": (row.back_azimuth + (180 if letter == "R" else 270)) % 360,
        "user0": row.slowness,
        "user1": row.gauss,
        "user5": row.fit,
    }
    header: dict[str, Any] = {name: value for name, value in numbers.items() if math.isfinite(value)}
    if re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d", row.event):
        header |= _reference_time(row)
    else:
        header["kevnm"] = row.event[-16:]
    texts = {
        "knetwk": network[:8],
        "kstnm": station[:8],
        "kcmpnm": f"RF{letter}",
        "kuser0": OWN_MARK,
        "kuser1": OWN_VERSION,
    }
    header |= {name: text for name, text in texts.items() if text}
    return SACTrace(
        b=time[0], delta=time[1] - time[0], a=0.0, cmpinc=90.0, data=samples.astype(np.float32), **header
    )


def _reference_time(row: Any) -> dict[str, int]:
    """The headers that put time zero at the direct P, to the second."""
    from compute.converted.teleseisms import direct_p

    travel_time, _ = direct_p(row.event_depth, row.distance)
    delay = round(float(np.nan_to_num(travel_time)))
    onset = datetime.fromisoformat(row.event).replace(tzinfo=UTC).timestamp() + delay
    clock = datetime.fromtimestamp(onset, UTC).timetuple()
    return {
        "nzyear": clock.tm_year,
        "nzjday": clock.tm_yday,
        "nzhour": clock.tm_hour,
        "nzmin": clock.tm_min,
        "nzsec": clock.tm_sec,
        "o": -delay,
    }
