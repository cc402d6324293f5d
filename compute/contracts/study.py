"""A long computation: validated settings in, a Result out."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Generic, NoReturn, Self, TypeVar

import pydantic

from compute.contracts.observations import Observations
from compute.earth.model import Model
from compute.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

__all__: list[str] = []


EITHER = " or "  # between the kinds that one setting takes
_MOST_SHOWN = 5  # headlines, or warnings


class Settings(pydantic.BaseModel):
    """The base of every study's settings. Declare each with ``setting`` or ``source``."""

    model_config = pydantic.ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, validate_default=True
    )

    @classmethod
    def checked(cls, **settings: Any) -> Self:
        """The settings, or an InputError on the first that is wrong."""
        try:
            return cls(**settings)
        except pydantic.ValidationError as error:
            fault = error.errors()[0]
            name = f"setting {fault['loc'][0]}" if fault["loc"] else "settings"
            cause = "there is none of that name" if fault["type"] == "extra_forbidden" else fault["msg"]
            cause = cause.removeprefix("Value error, ").replace("Input should be", "it must be")
            raise InputError(f"The {name} cannot be used: {cause}.") from None


def setting(default: Any = ..., *, help: str, unit: str = "", rare: bool = False, **limits: Any) -> Any:
    """A setting, as forms and example recipes show it. ``limits`` are pydantic's: ``ge``, ``le``, ..."""
    return pydantic.Field(default, description=help, json_schema_extra={"unit": unit, "rare": rare}, **limits)


def source(kind: str, default: Any = ..., *, help: str, rare: bool = False, field: str | None = None) -> Any:
    """A setting that names an input: a ``kind`` of "model", of observation, or EITHER of two.

    Its type is ``str``. ``field`` is what a file's value is taken for if it has no telling name.
    """
    marks: dict[str, Any] = {"source": kind, "rare": rare, "field": field}
    return pydantic.Field(default, description=help, json_schema_extra=marks)


def _ignore(*_: object, **__: object) -> None:
    return None


def _refuse(name: str) -> NoReturn:
    raise LookupError(name)


_In = TypeVar("_In")
_Out = TypeVar("_Out")


@dataclass(frozen=True)
class Context:
    """What the runner hands a study, which never opens a file itself.

    ``model`` and ``observations`` resolve the names in its settings; for a source that may be either, both
    give what it holds. ``progress`` takes the fraction done
    and a few words, and raises when the job is cancelled. ``log`` takes a line for the user.

    As soon as it has checked its mesh, the study calls ``sized(megabytes, cure, seconds=0)``: the least that
    it needs of memory and of one core's time, and what would make it smaller. A server runs it that far
    before it queues it.
    """

    model: Callable[[str], Model]
    observations: Callable[[str], Observations]
    executor: Executor | None = None
    progress: Callable[[float, str], None] = _ignore
    log: Callable[[str], None] = _ignore
    sized: Callable[..., None] = _ignore

    @classmethod
    def idle(cls) -> Self:
        """For work that is itself shared out: it opens nothing, reports nothing and runs where it is."""
        return cls(_refuse, _refuse)

    def within(self, begun: float, done: float) -> Self:
        """The context of a part of the work, whose own progress runs from 0 to 1."""
        return replace(
            self, progress=lambda share, stage: self.progress(begun + (done - begun) * share, stage)
        )

    def map(
        self,
        work: Callable[[_In], _Out],
        items: Iterable[_In],
        stage: str,
        span: tuple[float, float] = (0, 1),
    ) -> list[_Out]:
        """``work`` on every item, in order, moving the progress across ``span``.

        It may run in other processes: ``work`` and the items must pickle, and carry their own seeds.
        """
        items = list(items)
        futures = [self.executor.submit(work, item) for item in items] if self.executor else []
        results = []
        try:
            for index, item in enumerate(items):
                self.progress(span[0] + (span[1] - span[0]) * index / len(items), stage)
                results.append(futures[index].result() if futures else work(item))
        finally:
            for future in futures[len(results) :]:
                future.cancel()
        return results


@dataclass(frozen=True)
class Chart:
    """A plot of two columns of one of a Result's tables, with a curve for each value of ``by``."""

    title: str
    table: str
    x: str
    y: str
    by: str | None = None
    lines: bool = True
    log_x: bool = False


@dataclass(frozen=True, repr=False)
class Result:
    """``item`` is what is stored; ``extras`` are stored beside it, under its name and their own.

    ``summary`` holds plain JSON values. The tables' headings carry their units, as in "RMS (s)".
    """

    item: Model | Observations
    summary: Mapping[str, Any] = field(default_factory=dict)
    tables: Mapping[str, "pd.DataFrame"] = field(default_factory=dict)
    charts: tuple[Chart, ...] = ()
    warnings: tuple[str, ...] = ()
    extras: Mapping[str, Model | Observations] = field(default_factory=dict)
    headlines: tuple[tuple[str, str], ...] = ()

    def __repr__(self) -> str:
        lines = [f"<Result: {self.item.title}>", *(f"  {label}: {value}" for label, value in self.headlines)]
        lines += [
            f"  {name}: {', '.join(parts)}" for name in ("tables", "extras") if (parts := getattr(self, name))
        ]
        lines += [f"  Warning: {sentence}" for sentence in self.warnings[:_MOST_SHOWN]]
        return "\n".join(lines)


_Settings = TypeVar("_Settings", bound=Settings)


@dataclass(frozen=True)
class Headline:
    """A number that sums up a result. ``template`` is filled from the summary, and carries the unit."""

    label: str
    template: str


def headline_rows(headlines: Sequence[Headline], summary: Mapping[str, Any]) -> list[tuple[str, str]]:
    """A demo and a run on real data have different numbers, and either may lack some."""
    rows = []
    for headline in headlines:
        with suppress(LookupError, TypeError, ValueError):
            rows.append((headline.label, headline.template.format_map(summary)))
    return rows[:_MOST_SHOWN]


@dataclass(frozen=True)
class Study(Generic[_Settings]):
    """A row of the table in ``compute.studies``. ``demo`` is the publication's test, on synthetic data.

    ``demo_seconds`` is its time on two idle cores. Of the ``headlines``, the first five that a result has
    are shown.
    """

    name: str
    title: str
    description: str
    settings: type[_Settings]
    run: Callable[[_Settings, Context], Result]
    demo: Callable[[Context], Result]
    needs: str = ""
    demo_seconds: float = 0
    headlines: tuple[Headline, ...] = ()
