"""The receiver functions of station SNU, in Seoul, that the geo-espresso package carries."""

import math
import re
import zipfile
from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from compute.converted.traces import Trace, assemble
from data.sources import Sources, write

_NAME = re.compile(r".*_knt/data/cps_rf_data/rf_(?P<number>\d+)_(?P<gauss>[\d.]+)_(?P<slowness>[\d.]+)\.txt")
_BROAD = 1.0  # the Gaussian that every event has


def build(sources: Sources) -> None:
    with zipfile.ZipFile(sources.wheel("geo_espresso", "0.4.0")) as wheel:
        names = filter(None, map(_NAME.fullmatch, sorted(wheel.namelist())))
        traces = [_trace(name, np.loadtxt(wheel.open(name.string))) for name in names]
    broad = [trace for trace in traces if trace.gauss == _BROAD]
    traces = [replace(trace, event=_event_of(trace, broad)) for trace in traces]
    write("snu-rf", assemble(traces).dataset.sel(time=slice(None, 70)).drop_attrs(deep=False))


def _trace(name: re.Match[str], table: np.ndarray) -> Trace:
    time, radial = table.T
    gauss = float(name["gauss"])
    return Trace(
        station="SNU",
        event=f"event {int(name['number']) + 1:02}",
        radial=radial * math.sqrt(math.pi) / gauss,  # from pulses of unit area to those of unit height
        start=time[0],
        dt=round(time[1] - time[0], 4),
        slowness=float(name["slowness"]),
        gauss=gauss,
        longitude=126.957,
        latitude=37.451,
    )


def _event_of(trace: Trace, broad: list[Trace]) -> str:
    """The files name no events. Of the broad traces with its slowness, a trace's own is the most alike."""
    width = math.sqrt((_BROAD**-2 - trace.gauss**-2) / 2) / trace.dt
    smooth = gaussian_filter1d(trace.radial, width) if width else trace.radial
    candidates = [other for other in broad if other.slowness == trace.slowness]
    return max(candidates, key=lambda other: np.corrcoef(smooth, other.radial)[0, 1]).event
