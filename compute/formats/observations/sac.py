"""SAC files: earthquake records, or receiver functions in the dialect of any program that writes them."""

import io
import math
import re
import zipfile
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from compute.errors import InputError
from compute.formats.files.input_file import InputFile
from compute.formats.options import Reading

__all__: list[str] = []

OWN_MARK = "Mohoscop"
OWN_VERSION = "v1"
SYNTHETIC_MARK = "synth"
_HEADER_BYTES = 632
_USUAL_AXES = {"Z": (0.0, -90.0), "N": (0.0, 0.0), "E": (90.0, 0.0)}


@dataclass(frozen=True)
class SacFile:
    """A header, in which an unset number is NaN and an unset text empty, and its samples."""

    source: InputFile
    header: Any
    samples: np.ndarray

    def number(self, name: str) -> float:
        value = getattr(self.header, name)
        return math.nan if value is None or value == -12345 else float(f"{value:.8g}")

    def text(self, name: str) -> str:
        value = (getattr(self.header, name) or "").replace("\x00", " ").strip()
        return "" if value.startswith("-12345") else value

    def moment(self, name: str) -> float:
        """A time header in seconds since 1970, which is also where a missing reference time is put."""
        return (self.header.reftime.timestamp if self.dated else 0.0) + self.number(name)

    @property
    def dated(self) -> bool:
        names = ("nzyear", "nzjday", "nzhour", "nzmin", "nzsec", "nzmsec")
        return all(getattr(self.header, name) is not None for name in names) and self.header.nzjday > 0

    @property
    def dt(self) -> float:
        """Single precision cannot hold 0.05, and the difference would add up over a long record."""
        return float(f"{self.number('delta'):.6g}")

    @property
    def station(self) -> str:
        return ".".join(
            filter(None, [self.text("knetwk"), self.text("kstnm") or self.source.stem.split(".")[0]])
        )

    def geometry(self, reading: Reading) -> dict[str, float]:
        """What records and receiver functions share: where the station and the event are."""
        depth = self.number("evdp")
        if depth > 800:
            reading.note("evdp is in m, by its size.")
        distance = self.number("gcarc")
        if math.isnan(distance):
            # No teleseism is within 180 km, so such a number is in degrees.
            distance = self.number("dist") / (111.195 if self.number("dist") > 180 else 1)
        longitude = self.number("stlo")
        latitude = self.number("stla")
        if abs(latitude) > 90 or abs(longitude) > 360:
            raise UnreadableError("its stla and stlo are not a place on the Earth")
        return {
            "longitude": longitude - 360 * (longitude > 180),
            "latitude": latitude,
            "elevation": (self.number("stel") - np.nan_to_num(self.number("stdp"))) / 1000,
            "event_longitude": self.number("evlo"),
            "event_latitude": self.number("evla"),
            "event_depth": depth / 1000 if depth > 800 else depth,
            "magnitude": self.number("mag"),
            "back_azimuth": self.number("baz") % 360,
            "distance": distance,
        }


class UnreadableError(Exception):
    """One file among many cannot be used. The message completes "... because"."""


def detect(source: InputFile) -> bool:
    head = source.head
    if len(head) < _HEADER_BYTES:
        return False
    # The header's version, and its flag for even sampling.
    return any(
        int.from_bytes(head[304:308], order) in (6, 7)
        and int.from_bytes(head[420:424], order, signed=True) in (0, 1, -12345)
        for order in ("little", "big")
    )


def read(sources: list[InputFile], reading: Reading) -> list[xr.Dataset]:
    """The receiver functions and the records among the files, as one dataset each."""
    from compute.converted import seismograms
    from compute.formats.observations import receiver_functions, sac_dialects

    found = []
    channels = []
    faults = []
    synthetic = False
    for source in sources:
        own = reading.of(source.name)
        try:
            file = _load(source)
            if dialect := sac_dialects.recognise(file, own):
                found.append(sac_dialects.interpret(file, dialect, own))
            else:
                channels.append(_channel(file, own))
            synthetic |= file.text("kuser2") == SYNTHETIC_MARK
        except UnreadableError as fault:
            faults.append(own.error(f"cannot be used, because {fault}; check the file"))
            reading.of("").note(
                f"{source.name} was left out, because {fault}."
                if len(faults) <= 5
                else "More files were left out."
            )
    if not (found or channels):
        raise faults[0]
    items = [receiver_functions.collect(found, reading)] if found else []
    items += [seismograms.pack(channels)] if channels else []
    return [item.dataset.assign_attrs(synthetic=int(synthetic)) for item in items]


def _load(source: InputFile) -> SacFile:
    from obspy.io.sac import SACTrace
    from obspy.io.sac.util import SacError

    try:
        with source.path.open("rb") as stream:
            header = SACTrace.read(stream, encoding="latin-1")
    except (SacError, ValueError):
        raise UnreadableError("it is truncated or damaged") from None
    file = SacFile(source, header, np.asarray(header.data, np.float32))
    if header.leven is False or not (file.dt > 0 and np.isfinite(file.number("b")) and len(file.samples) > 8):
        raise UnreadableError("it is no evenly sampled trace")
    return file


def _channel(file: SacFile, reading: Reading) -> Any:
    from compute.converted.seismograms import Channel

    code = file.text("kcmpnm").upper()
    if not code:  # as in NAME.z, or NAME.BHZ.sac
        code = re.split(r"[._]", re.sub(r"(?i)\.sac$", "", file.source.name))[-1].upper()
    code = {"EAST": "E", "NORTH": "N", "UP": "Z", "VERT": "Z", "VERTICAL": "Z"}.get(code, code)
    geometry = file.geometry(reading)
    radial = geometry["back_azimuth"] + 180
    usual = (_USUAL_AXES | {"R": (radial, 0.0), "T": (radial + 90, 0.0)}).get(code[-1:], (math.nan, math.nan))
    azimuth = file.number("cmpaz")
    dip = file.number("cmpinc") - 90
    if code[-1:] in _USUAL_AXES and abs(abs(dip) - abs(usual[1])) > 45:
        reading.note("cmpinc contradicts the channels' names, which were trusted instead.")
        azimuth = dip = math.nan
    if math.isnan(dip):
        dip = 0.0 if math.isnan(usual[1]) and code[-1:] in ("1", "2") else usual[1]
    if math.isnan(azimuth):
        azimuth = 0.0 if abs(dip) == 90 else usual[0]
    return Channel(
        file.station,
        f"{file.text('khole')}.{code[:-1]}",
        code[-1:],
        file.samples,
        file.moment("b"),
        file.dt,
        azimuth,
        dip,
        origin=file.moment("o"),
        onset=file.moment("a"),
        **geometry,
    )


def write_archive(dataset: xr.Dataset, path: Path) -> None:
    """Receiver functions as a ZIP of SAC files, one for each component of each trace that is not rejected."""
    from compute.contracts import Observations
    from compute.converted.traces import KIND, usable

    if dataset.attrs.get("kind") != KIND:
        raise InputError("Only receiver functions are written as a .zip of SAC files: choose another ending.")
    traces = usable(Observations(dataset))
    time = traces.time.values
    waveforms = {
        letter: traces[name].values
        for letter, name in (("R", "radial"), ("T", "transverse"))
        if name in traces
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for index, row in enumerate(traces.drop_dims("time").to_dataframe().itertuples()):
            name = re.sub(r"[^\w.-]+", "_", row.label.replace(":", ""))
            for letter, rows in waveforms.items():
                if (known := np.isfinite(rows[index])).any():
                    trace = _as_sac(row, letter, rows[index, known], time[known])
                    trace.kuser2 = SYNTHETIC_MARK if int(dataset.attrs.get("synthetic", 0)) else None
                    trace.write(content := io.BytesIO())
                    archive.writestr(f"{name}.{letter}.sac", content.getvalue())


def _as_sac(row: Any, letter: str, samples: np.ndarray, time: np.ndarray) -> Any:
    """The slowness and the Gaussian go where Zhu's hk, RfPy and seispy look for them."""
    from obspy.io.sac import SACTrace

    from compute.converted.teleseisms import direct_p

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
        delay = round(float(np.nan_to_num(direct_p(row.event_depth, row.distance)[0])))
        onset = datetime.fromisoformat(row.event).replace(tzinfo=UTC).timestamp() + delay
        clock = datetime.fromtimestamp(onset, UTC).timetuple()
        header |= {"nzyear": clock.tm_year, "nzjday": clock.tm_yday, "nzhour": clock.tm_hour}
        header |= {"nzmin": clock.tm_min, "nzsec": clock.tm_sec, "o": -delay}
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
