"""Where each program puts a receiver function's slowness, Gaussian and direct P in a SAC header."""

import math
import re
from typing import NamedTuple

import numpy as np

from compute.converted.records import event_name
from compute.converted.traces import Trace
from compute.formats.observations.receiver_functions import Found
from compute.formats.observations.sac import OWN_MARK, OWN_VERSION, SacFile, UnreadableError
from compute.formats.options import Reading

__all__: list[str] = []


class Dialect(NamedTuple):
    """The headers that hold each number, where the program stores it. Without `onset`, P is at time zero."""

    title: str
    slowness: str | None
    gauss: str | None
    onset: str | None = None
    unit_area: bool = False
    fit: str | None = None


DIALECTS = {
    "mohoscope": Dialect("Mohoscope", "user0", "user1", fit="user5"),
    "rf": Dialect("rf", "user1", None, onset="a"),
    "seispy": Dialect("seispy", "user0", "user1", unit_area=True),
    "cps": Dialect("CPS", "user4", "user0", unit_area=True, fit="user5"),
    "hk": Dialect("Zhu's hk or RfPy", "user0", None),
    "ears": Dialect("EARS", "user2", "user1", onset="a"),
    "iterdecon": Dialect("Ammon's iterdecon", None, "user0", unit_area=True),
    "plain": Dialect("plain SAC", None, None, onset="a"),
}
_TRANSVERSE_ENDINGS = (".t", ".eqt", ".itt", ".ti", ".rft")


def recognise(file: SacFile, reading: Reading) -> str | None:
    """The dialect of a receiver function; None for a record."""
    marks = [file.text(f"kuser{index}").lower() for index in range(3)]
    marked = {
        "mohoscope": marks[0] == OWN_MARK.lower(),
        "rf": marks[0] == "rf",
        "seispy": marks[0] == "ray para",
        "cps": marks[0] == "rftn",
        "ears": marks[2] == "rayparam",
    }
    named = [reading.options.dialect, *(name for name, found in marked.items() if found)]
    if dialect := next(filter(None, named), None):
        return dialect
    code = file.text("kcmpnm").upper()
    sensor = re.search(r"[ZNE123]$", code) or (
        not code and re.search(r"(?i)[._](\w\w)?[zne](\.sac)?$", file.source.name)
    )
    peak = np.fmax.reduce(np.abs(file.samples))
    if "RF" not in code and (sensor or file.number("cmpinc") == 0 or peak > 20 or peak < 0.005):
        return None
    first = file.number("user0") if file.number("b") < 0 else math.nan
    if 0.2 <= first <= 4 or first in (5, 10):  # a Gaussian, since no teleseism has such a slowness
        return "iterdecon"
    return "hk" if 0.02 < first < 0.15 or 4 < first < 9.5 else "plain"


def interpret(file: SacFile, name: str, reading: Reading) -> Found:
    dialect = DIALECTS[name]
    if name == "mohoscope" and file.text("kuser1") > OWN_VERSION:
        raise reading.error("was written by a newer Mohoscope; upgrade to read it")
    if file.source.suffix == ".aftn":
        raise UnreadableError("it is an averaging function")
    if not np.isfinite(file.samples).all():
        raise UnreadableError("some of its samples are not numbers")
    if "S" in (file.text("ka"), file.text("kuser1")[-1:] if name == "rf" else ""):
        raise UnreadableError("it is an S receiver function, and only those of P are read")

    def header(key: str | None) -> float:
        return file.number(key) if key else math.nan

    begin = file.number("b")
    onset = header(dialect.onset)
    if name == "plain" and (begin < 0 or not begin <= onset < begin + file.dt * len(file.samples)):
        onset = math.nan
    marked = not math.isnan(onset)
    places = [
        f"slowness in {dialect.slowness}" if dialect.slowness else "",
        f"Gaussian in {dialect.gauss}" if dialect.gauss else "",
        f"direct P at {'header a' if marked else 'time zero'}" if reading.options.onset is None else "",
    ]
    description = f"{dialect.title}: {', '.join(filter(None, places))}".removesuffix(": ")
    trace = Trace(
        file.station,
        _event(file, name),
        file.samples,
        begin - (onset if marked else 0.0),
        file.dt,
        header(dialect.slowness),
        header(dialect.gauss),
        fit=header(dialect.fit),
        **file.geometry(reading),  # type: ignore[arg-type]
    )
    return Found(
        file.source.name,
        description,
        _component(file),
        trace,
        unit_area=dialect.unit_area,
        incidence=file.number("user0") if name == "rf" else math.nan,
        moved_out=name == "rf" and bool(file.text("kuser2")),
    )


def _event(file: SacFile, dialect: str) -> str:
    if dialect == "mohoscope" and file.text("kevnm"):
        return file.text("kevnm")
    if not file.dated:
        return re.sub(r"(?i)[._][rt]$", "", file.source.stem)
    return event_name(file.moment("o" if np.isfinite(file.number("o")) else "b"))


def _component(file: SacFile) -> str:
    """R, T, Q, L or Z."""
    code = file.text("kcmpnm").upper()
    if named := re.search(r"^([RTQLZ])RF$|RF([RTQLZ])$|([RTQLZ])$", code):
        return named[named.lastindex or 0]
    turn = (file.number("cmpaz") - file.number("baz")) % 180
    return "T" if file.source.suffix in _TRANSVERSE_ENDINGS or (not code and abs(turn - 90) < 1) else "R"
