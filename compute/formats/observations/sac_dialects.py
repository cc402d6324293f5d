"""Where each program puts a receiver function's slowness, Gaussian and direct P in a SAC header."""

import math
import re
from typing import NamedTuple

import numpy as np

from compute.converted.records import event_name
from compute.converted.traces import KIND, Trace
from compute.formats.observations.receiver_functions import StoredTrace
from compute.formats.observations.sac_file import OWN_MARK, OWN_VERSION, SacFile, UnreadableError
from compute.formats.options import Reading

__all__: list[str] = []
_USUAL_PEAKS = (0.005, 20)  # of a receiver function; records in counts or metres lie outside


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
    "ears": Dialect("EARS", "user2", "user1", onset="a", unit_area=True, fit="user0"),
    "iterdecon": Dialect("Ammon's iterdecon", None, "user0", unit_area=True),
    "plain": Dialect("plain SAC", None, None, onset="a"),
}
_MARKS_IN_KUSER0 = {OWN_MARK.lower(): "mohoscope", "rf": "rf", "ray para": "seispy", "rftn": "cps"}
_TRANSVERSE_ENDINGS = (".t", ".eqt", ".itt", ".ti", ".rft")
_SPELLED_OUT = {"RADIAL": "R", "RAD": "R", "TRANSVERSE": "T", "TRANSVER": "T", "TANGENTI": "T", "TRANS": "T"}
_NAMED_AS_RF = re.compile(r"(?i)(^|[\W_])([prt]?rf[rtq]?|eq[rt]|it[rt])([\W_]|$)")


def recognise(files: list[SacFile], reading: Reading) -> list[str | None]:
    """The dialect of each receiver function, and None for each record."""
    kind = reading.options.kind
    if reading.options.dialect:
        return [reading.options.dialect] * len(files)
    doubtful = [file for file in files if not (_marked(file) or _names_a_sensor(file))]
    # Among raw receiver functions some are wild, so those go with the majority.
    are_functions = sum(map(_looks_like_function, doubtful)) >= len(doubtful) / 2
    if kind == KIND and len(doubtful) == len(files):
        are_functions = True

    def dialect(file: SacFile) -> str | None:
        if marked := _marked(file):
            return marked
        if _names_a_sensor(file) or (kind == "seismograms" and "RF" not in _code(file)):
            return None
        return _unmarked(file) if are_functions or _looks_like_function(file) else None

    return [dialect(file) for file in files]


def _marked(file: SacFile) -> str | None:
    if dialect := _MARKS_IN_KUSER0.get(file.text("kuser0").lower()):
        return dialect
    return "ears" if file.text("kuser2").lower() == "rayparam" else None


def _unmarked(file: SacFile) -> str:
    user0 = file.number("user0") if file.number("b") < 0 or _code(file).startswith("RF") else math.nan
    is_gaussian = 0.2 <= user0 <= 4 or user0 in (5, 10)  # No teleseism has such a slowness.
    is_slowness = 0.02 < user0 < 0.15 or 4 < user0 < 9.5  # s/km or s/deg
    if is_gaussian:
        return "iterdecon"
    return "hk" if is_slowness else "plain"


def _code(file: SacFile) -> str:
    code = file.text("kcmpnm").upper()
    return _SPELLED_OUT.get(code, code)


def _names_a_sensor(file: SacFile) -> bool:
    if code := _code(file):
        return "RF" not in code and bool(re.search(r"[ZNE123]$|^(EAST|NORTH|UP|VERT|VERTICAL)$", code))
    return bool(re.search(r"(?i)[._](\w\w)?[zne](\.sac)?$", file.source.name))


def _looks_like_function(file: SacFile) -> bool:
    """A cmpinc of 0 is a vertical's, but as often a header that was filled with zeros."""
    if "RF" in _code(file):
        return True
    least, most = _USUAL_PEAKS
    if not least <= np.fmax.reduce(np.abs(file.samples)) <= most:
        return False
    is_named_so = _NAMED_AS_RF.search(file.source.name) or _code(file)[-1:] in ("R", "T", "Q")
    return bool(file.number("cmpinc") != 0 or file.number("b") < 0 or is_named_so)


def interpret(file: SacFile, name: str, reading: Reading) -> StoredTrace:
    dialect = DIALECTS[name]
    if name == "mohoscope" and file.text("kuser1") > OWN_VERSION:
        raise reading.error("was written by a newer Mohoscope; upgrade to read it")
    if file.source.suffix == ".aftn":
        raise UnreadableError("it is an averaging function")
    if not np.isfinite(file.samples).all():
        raise UnreadableError("some of its samples are not numbers")
    if file.text("ka") == "S" or (name == "rf" and file.text("kuser1").endswith("S")):
        raise UnreadableError("it is an S receiver function, and only those of P are read")

    def header(key: str | None) -> float:
        return file.number(key) if key else math.nan

    begin = file.number("b")
    onset = header(dialect.onset)
    if name == "plain" and (begin < 0 or not begin <= onset < begin + file.dt * len(file.samples)):
        onset = math.nan
    marked = not math.isnan(onset)

    trace = Trace(
        station=file.station,
        event=_event(file, name),
        radial=file.samples,
        start=begin - onset if marked else begin,
        dt=file.dt,
        slowness=header(dialect.slowness),
        gauss=header(dialect.gauss),
        fit=header(dialect.fit),
        **file.geometry(reading),  # type: ignore[arg-type]
    )
    return StoredTrace(
        file.source.name,
        _description(dialect, marked, reading),
        _component(file),
        trace,
        unit_area=dialect.unit_area,
        incidence=file.number("user0") if name == "rf" else math.nan,
        moveout=file.text("kuser2") if name == "rf" else "",
    )


def _description(dialect: Dialect, has_onset: bool, reading: Reading) -> str:
    places = []
    if dialect.slowness:
        places.append(f"slowness in {dialect.slowness}")
    if dialect.gauss:
        places.append(f"Gaussian in {dialect.gauss}")
    if reading.options.onset is None:
        places.append("direct P at header a" if has_onset else "direct P at time zero")
    return f"{dialect.title}: {', '.join(places)}" if places else dialect.title


def _event(file: SacFile, dialect: str) -> str:
    if dialect == "mohoscope" and file.text("kevnm"):
        return file.text("kevnm")
    if not file.dated:
        return re.sub(r"(?i)[._][rt]$", "", file.source.stem)
    return event_name(file.moment("o" if np.isfinite(file.number("o")) else "b"))


def _component(file: SacFile) -> str:
    """R, T, Q, L or Z."""
    code = _code(file)
    if named := re.search(r"^([RTQLZ])RF$|RF([RTQLZ])$|([RTQLZ])$", code):
        return named[named.lastindex or 0]
    turn = (file.number("cmpaz") - file.number("baz")) % 180
    return "T" if file.source.suffix in _TRANSVERSE_ENDINGS or (not code and abs(turn - 90) < 1) else "R"
