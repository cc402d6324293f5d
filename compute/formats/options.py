"""What a user may tell a reader, what a reader may ask, and what it reports."""

import codecs
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from compute.errors import InputError
from compute.recipes import as_offered
from compute.wording import counted

__all__: list[str] = []

_MOST_NAMED = 12
_HIGHEST_ORBIT = 500  # km


class ReadOptions(BaseModel):
    """Corrections to what the readers infer. Each is a flag of the commands and a control in the Library."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    field: str | None = Field(default=None, description="What the file's value is, such as moho or vs")
    fields: dict[str, str] = Field(default={}, description="The same for one of several files, as FILE=FIELD")
    kind: str | None = Field(
        default=None, description="What the files hold, such as model, moho-points, stations or earthquakes"
    )
    columns: str | None = Field(
        default=None, description="A name for each column of a table, such as lat,lon,-,moho_m (- skips one)"
    )
    order: Literal["lon-lat", "lat-lon"] | None = Field(
        default=None, description="Which comes first in a table without names"
    )
    degrees: Literal["east-north", "as-labelled"] | None = Field(
        default=None, description="How angles count where their unit says west or south"
    )
    unit: Literal["km", "m", "km/s", "m/s", "g/cm3", "kg/m3", "%", "fraction"] | None = Field(
        default=None, description="Unit of the values"
    )
    depth_unit: Literal["km", "m"] | None = Field(default=None, description="Unit of the depth axis")
    positive: Literal["down", "up"] | None = Field(
        default=None, description="Direction in which depths count"
    )
    datum: Literal["sea-level", "ground"] | None = Field(
        default=None, description="Level from which depths count"
    )
    fill: float | None = Field(default=None, description="A number that stands for no data")
    crs: str | None = Field(default=None, description="Projection of x and y, such as EPSG:32632")
    origin: tuple[float, float] | None = Field(
        default=None, description="LON,LAT of the origin of a local grid, of a shot, or of a dispersion curve"
    )
    rotation: float | None = Field(
        default=None, description="Degrees by which a local grid's y axis is turned anticlockwise from north"
    )
    line: str | None = Field(
        default=None, description="'LON,LAT LON,LAT' along which a 2-D file's distances run"
    )
    phases: str | None = Field(
        default=None, description="Names for codes of wide-angle phases, as 1=Pg,2=PmP,3=4.1"
    )
    boundaries: str | None = Field(
        default=None, description="Names for a rayinvr model's boundaries, as 3=basement,5=conrad,6=moho"
    )
    periods: str | None = Field(
        default=None, description="The periods in s that DSurfTomo's data number, as 5,10,20"
    )
    shot_time: str | None = Field(default=None, description="When a shot in miniSEED was fired, in UTC")
    spacing: float | None = Field(
        default=None, gt=0, description="Node spacing in km for gridding scattered points"
    )
    reach: float | None = Field(default=None, gt=0, description="Widest gap in km that gridding may bridge")
    plates: bool | None = Field(
        default=None, description="Take Moho files as plates even where they coincide"
    )
    decimal: Literal["point", "comma"] | None = Field(default=None, description="The decimal mark of a table")
    encoding: str | None = Field(default=None, description="Code page of a text file, such as cp1250")
    sheet: str | None = Field(default=None, description="The sheet of a workbook")
    format: str | None = Field(default=None, description="The format, where it is not recognised")
    dialect: Literal["mohoscope", "rf", "seispy", "cps", "hk", "ears", "iterdecon", "plain"] | None = Field(
        default=None, description="The program that wrote receiver functions in SAC"
    )
    gauss: float | None = Field(default=None, gt=0.1, lt=50, description="Gaussian a of receiver functions")
    onset: float | None = Field(
        default=None, ge=0, description="Seconds from a receiver function's first sample to the direct P"
    )
    pulse: Literal["unit-peak", "unit-area"] | None = Field(
        default=None, description="How receiver functions are scaled"
    )
    reduction: Literal["bouguer", "free-air", "disturbance"] | None = Field(
        default=None, description="How gravity is reduced"
    )
    height: str | None = Field(default=None, description="Where gravity holds: ground, or km above sea level")

    @field_validator("height", mode="before")
    @classmethod
    def _check_height(cls, height: Any) -> str | None:
        if height is None:
            return None
        text = str(height).strip().lower()
        if text != "ground" and not (re.fullmatch(r"\d+\.?\d*", text) and float(text) <= _HIGHEST_ORBIT):
            raise ValueError(f"it must be ground, or km from 0 to {_HIGHEST_ORBIT}")
        return text

    @field_validator("kind", "format")
    @classmethod
    def _in_lower_case(cls, name: str | None) -> str | None:
        return name and name.strip().lower()

    @field_validator("periods", mode="before")
    @classmethod
    def _join_periods(cls, periods: Any) -> Any:
        return ",".join(map(str, periods)) if isinstance(periods, list | tuple) else periods

    @field_validator("origin", mode="before")
    @classmethod
    def _split_origin(cls, origin: Any) -> Any:
        return origin.replace(",", " ").split() if isinstance(origin, str) else origin

    @field_validator("origin")
    @classmethod
    def _check_origin(cls, origin: tuple[float, float] | None) -> tuple[float, float] | None:
        if origin and (abs(origin[0]) > 360 or abs(origin[1]) >= 90):
            raise ValueError("it must be a longitude and then a latitude, in degrees")
        return origin

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, encoding: str | None) -> str | None:
        try:
            b"a".decode(encoding or "ascii", "ignore")
        except LookupError:
            raise ValueError("no such code page is known") from None
        return encoding and codecs.lookup(encoding).name

    @classmethod
    def parse(cls, **options: Any) -> "ReadOptions":
        """Validate options as typed by a user. Blank ones are left to the readers."""
        given = {name: value for name, value in options.items() if value not in (None, "")}
        for name in given.keys() & cls.model_fields.keys():
            given[name] = as_offered(given[name], cls.model_fields[name].annotation)
        try:
            return cls(**given)
        except ValidationError as error:
            fault = error.errors()[0]
            cause = fault["msg"].removeprefix("Value error, ")
            option = flag(str(fault["loc"][0]))
            raise InputError(f"The option {option} cannot be used: {cause[0].lower()}{cause[1:]}.") from None


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


class Note(NamedTuple):
    file: str  # blank if it concerns no file in particular
    sentence: str


class Question(InputError):
    """The file cannot be read until the user sets `option`.

    `guess` is the likeliest answer, and `rows` are the first of a table whose columns are in question.
    """

    def __init__(
        self, message: str, option: str = "", guess: str = "", rows: Sequence[Sequence[str]] = ()
    ) -> None:
        super().__init__(message)
        self.option = option
        self.guess = guess
        self.rows = rows


@dataclass(frozen=True)
class Reading:
    """The reading of one file: the options that apply, and the record of what was inferred."""

    options: ReadOptions = field(default_factory=ReadOptions)
    wanted: Literal["model", "observations"] | None = None
    file: str = "The file"
    alone: bool = True
    notes: list[Note] = field(default_factory=list)
    # False where `options.field` is only what a command wants to see, and no word on what the file holds.
    field_is_stated: bool = True
    # For the originals of an item that is stored already: nothing is asked, and columns go by their order.
    unquestioning: bool = False

    @property
    def stated_field(self) -> str | None:
        return self.options.field if self.field_is_stated else None

    def of(self, file: str) -> "Reading":
        return replace(self, file=file)

    def with_options(self, **changes: Any) -> "Reading":
        return replace(self, options=self.options.model_copy(update=changes))

    def note(self, sentence: str) -> None:
        note = Note(self.file, sentence)
        if note not in self.notes:
            self.notes.append(note)

    def note_left_out(self, what: str, names: Sequence[str]) -> None:
        """`what` is a noun in the singular, such as "column"."""
        if names:
            listed = ", ".join(names[:_MOST_NAMED]) + (" and more" if len(names) > _MOST_NAMED else "")
            self.note(f"Left out, {counted(len(names), what)}: {listed}.")

    def error(self, predicate: str) -> InputError:
        """An error that begins with the file's name: `predicate` completes the sentence."""
        return InputError(f"{self.file} {predicate}.")

    def question(self, predicate: str, option: str, example: str, guess: str = "") -> Question:
        return Question(f"{self.file} {predicate}; set {flag(option)} {example}.", option, guess)

    def report(self) -> list[str]:
        """One line per inference, with the files that it concerns where there are several."""
        files: dict[str, list[str]] = {}
        for file, sentence in self.notes:
            files.setdefault(sentence, []).append(file)
        lone = self.alone and len({file for file, _ in self.notes if file}) < 2
        lines = []
        for sentence, names in files.items():
            is_clear_alone = not any(names) or (lone and not sentence.startswith("It "))
            lines.append(sentence if is_clear_alone else f"{_some(names)}: {sentence}")
        return lines


def _some(names: list[str]) -> str:
    return ", ".join(names) if len(names) <= 3 else f"{names[0]} and {len(names) - 1} more"
