"""A recipe is a study's name and settings, as TOML. This reads, checks and writes them."""

import codecs
import json
import os
import textwrap
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from compute.contracts.study import Settings, Study
from compute.earth.item import Item
from compute.errors import InputError

__all__: list[str] = []

FORMAT_VERSION = 1


@dataclass(frozen=True)
class RecipeInput:
    """An input as a recipe gives it: a name or paths, and options for the reader."""

    names: tuple[str, ...]
    options: Mapping[str, Any] = field(default_factory=dict)
    nameless: str | None = None  # The field that a value without a telling name is.

    @classmethod
    def parse(cls, key: str, given: Any, nameless: str | None) -> "RecipeInput":
        options = dict(given) if isinstance(given, Mapping) else {"path": given}
        paths = options.pop("path", None)
        names = paths if isinstance(paths, list | tuple) else [paths]
        if not names or not all(name and isinstance(name, str | os.PathLike) for name in names):
            raise InputError(
                f"The setting {key} cannot be used: give a name, a path, a list of paths, "
                'or a table such as { path = "moho.xyz", field = "moho" }.'
            )
        return cls(tuple(map(os.fspath, names)), options, nameless)

    def as_written(self) -> Any:
        paths = self.names[0] if len(self.names) == 1 else list(self.names)
        return {"path": paths, **self.options} if self.options else paths


def extra(setting: FieldInfo, key: str) -> Any:
    """A setting's ``unit``, whether it is ``rare``, or the kind of its ``source``."""
    return setting.json_schema_extra.get(key) if isinstance(setting.json_schema_extra, dict) else None


def kinds_of(settings: type[Settings]) -> dict[str, str]:
    """The kind of item that each input takes."""
    return {key: kind for key, setting in settings.model_fields.items() if (kind := extra(setting, "source"))}


def choices_of(annotation: Any) -> tuple[Any, ...]:
    """The values of any Literal within a type."""
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    return tuple(choice for part in get_args(annotation) for choice in choices_of(part))


def as_offered(value: Any, annotation: Any) -> Any:
    """A choice, or a list of them, in the letter case in which the type offers it."""
    if isinstance(value, list | tuple):
        return [as_offered(each, annotation) for each in value] if choices_of(annotation) else value
    choices = [choice for choice in choices_of(annotation) if isinstance(choice, str)]
    if not isinstance(value, str) or value in choices:
        return value
    alike = [choice for choice in choices if choice.casefold() == value.casefold()]
    return alike[0] if len(alike) == 1 else value


def checked_settings(
    study: Study[Any], recipe: Mapping[str, Any]
) -> tuple[Any, dict[str, RecipeInput | Item]]:
    """The validated settings, in which each input is a label of its own, and what each input stands for."""
    fields = study.settings.model_fields
    kinds = kinds_of(study.settings)
    if (written := recipe.get("version", FORMAT_VERSION)) != FORMAT_VERSION:
        raise InputError(
            f"The recipe is of version {written!r}, and this Mohoscope reads {FORMAT_VERSION}: "
            "upgrade it, or correct that line."
        )
    # TOML has no null, so an empty string switches a setting off.
    given = {
        key: None if isinstance(v, str) and not v else v
        for key, v in recipe.items()
        if key not in ("study", "version")
    }
    for key in given:
        if key not in fields:
            raise InputError(f"{study.name} has no setting '{key}': see `mohoscope example {study.name}`.")
        given[key] = as_offered(given[key], fields[key].annotation)
    for key, setting in fields.items():
        if setting.is_required() and given.get(key) is None:
            raise InputError(f"{study.name} needs the setting {key} ({setting.description}): give it.")
    sources: dict[str, RecipeInput | Item] = {}
    for key in kinds:
        if (value := given.get(key, fields[key].default)) is not None:
            source = (
                value
                if isinstance(value, Item)
                else RecipeInput.parse(key, value, extra(fields[key], "field"))
            )
            label = ", ".join(source.names) if isinstance(source, RecipeInput) else source.name or key
            given[key] = f"{label} ({key})" if label in map(given.get, sources) else label
            sources[key] = source
    return study.settings.checked(**given), sources


def parse(text: str | bytes, file: str) -> dict[str, Any]:
    # PowerShell saves `mohoscope example > recipe.toml` as UTF-16.
    encoding = "utf-16" if text[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig"
    try:
        recipe = tomllib.loads(text.decode(encoding) if isinstance(text, bytes) else text)
    except UnicodeDecodeError:
        raise InputError(f"{file} is not text in UTF-8: save the recipe in that encoding.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{file} is not TOML ({error}): compare it with `mohoscope example`.") from None
    if not isinstance(recipe.get("study"), str):
        raise InputError(f'{file} names no study: begin it with a line such as study = "converted-wave".')
    return recipe | {"study": recipe["study"].lower()}


def to_toml(recipe: Mapping[str, Any]) -> str:
    return "".join(f"{key} = {_value(value)}\n" for key, value in recipe.items())


def _value(value: Any) -> str:
    value = to_jsonable_python(value)
    if isinstance(value, dict):
        pairs = (f"{_value(key)} = {_value(item)}" for key, item in value.items() if item is not None)
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    return json.dumps("" if value is None else value, ensure_ascii=False)


def example(study: Study[Any]) -> str:
    """A recipe with every setting at its default, commented out, and the rare ones last."""
    lines = [*_comment(f"{study.title}. {study.description}"), f'study = "{study.name}"']
    lines.append(f"version = {FORMAT_VERSION}")
    for rare in (False, True):
        group = {k: s for k, s in study.settings.model_fields.items() if bool(extra(s, "rare")) == rare}
        lines += ["", "## Rarely changed"] if rare and group else []
        for key, setting in group.items():
            notes = [
                extra(setting, "unit"),
                ", ".join(map(str, choices_of(setting.annotation))),
                "a name or a path" if extra(setting, "source") else "",
            ]
            remark = f" ({'; '.join(filter(None, notes))})" if any(notes) else ""
            line = f'{key} = ""' if setting.is_required() else f"# {key} = {_value(setting.default)}"
            lines += ["", *_comment(f"{setting.description}{remark}"), line]
    return "\n".join(lines) + "\n"


def _comment(text: str) -> list[str]:
    return textwrap.wrap(text, 100, initial_indent="## ", subsequent_indent="## ")
