"""A study's form, made from its settings, and the recipe that a filled one stands for."""

import re
from collections.abc import Mapping
from typing import Any, get_args, get_origin

from dash import dcc, html
from dash.development.base_component import Component
from pydantic.fields import FieldInfo

from compute.contracts.study import EITHER, Study
from compute.recipes import checked_settings, choices_of, extra
from dashboard.drawing.shading import with_unit
from dashboard.ui import controls

_CHOICE_WORDS: dict[Any, str] = {"thesis": "as in Colavitti (2020)"}


def as_text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(as_text, value))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.12g}"
    return "" if value is None else str(value)


def form(study: Study[Any], given: Mapping[str, str]) -> list[Component]:
    """``given`` are texts to show in place of the defaults."""
    usual = []
    rare = []
    is_rare_given = False
    for key, setting in study.settings.model_fields.items():
        default = "" if setting.is_required() else as_text(setting.default)
        row = _row(key, setting, given.get(key) or default)
        if extra(setting, "rare"):
            rare.append(row)
            is_rare_given |= bool(given.get(key))
        else:
            usual.append(row)
    if rare:
        usual.append(html.Details([html.Summary(f"More settings ({len(rare)})"), *rare], open=is_rare_given))
    return [html.P(study.description), *usual]


def _row(key: str, setting: FieldInfo, text: str) -> Component:
    id = {"study-setting": key}
    hint: list[Any] = [setting.description]
    is_optional = type(None) in get_args(setting.annotation)
    choices = _choices(setting)
    if choices is None:
        control: Any = dcc.Input(text, id=id, spellCheck=False, placeholder="Not set" if is_optional else "")
    else:
        control = dcc.Dropdown(
            controls.options_of(choices),
            text if text in choices else None,
            id=id,
            clearable=is_optional,
            searchable=len(choices) > 12,
            placeholder="None" if is_optional else "Choose",
        )
    if choices == {}:
        hint += [". The library has none: ", controls.link("import some", "/library"), "."]
    elif choices and text and text not in choices:
        hint += [f". '{text[:60]}' is not among the choices."]
    label = re.sub(r"\b(vp|vs|moho|conrad)\b", lambda word: word[0].title(), key.replace("_", " "))
    label = label[0].upper() + label[1:].replace("pvs", "p/Vs")
    label = with_unit(label, extra(setting, "unit"))
    return html.Div([controls.labelled(label, control), html.P(hint, className="hint")], className="setting")


def _choices(setting: FieldInfo) -> dict[str, str] | None:
    if kind := extra(setting, "source"):
        return controls.item_titles(*kind.split(EITHER))
    if setting.annotation is bool:
        return {"true": "Yes", "false": "No"}
    literals = () if _is_list(setting.annotation) else choices_of(setting.annotation)
    return {str(choice): _CHOICE_WORDS.get(choice, str(choice)) for choice in literals} or None


def _is_list(annotation: Any) -> bool:
    return get_origin(annotation) in (tuple, list) or any(map(_is_list, get_args(annotation)))


def recipe_of(study: Study[Any], texts: Mapping[str, Any]) -> dict[str, Any]:
    """What differs from the defaults, checked."""
    given: dict[str, Any] = {}
    for key, setting in study.settings.model_fields.items():
        text = as_text(texts.get(key)).strip()
        if key not in texts or (not setting.is_required() and text == as_text(setting.default)):
            continue
        literals = {str(choice): choice for choice in choices_of(setting.annotation)}
        if not text and type(None) in get_args(setting.annotation):
            given[key] = ""
        elif _is_list(setting.annotation):
            parts = text.replace("−", "-").strip("[]()").replace(",", " ").split()
            given[key] = [literals.get(part, part) for part in parts]
        elif text:
            given[key] = literals.get(text, text)
    settings, _ = checked_settings(study, given)
    typed = settings.model_dump(mode="json")
    kept = {key for key in given if extra(study.settings.model_fields[key], "source") or given[key] == ""}
    return {"study": study.name, **{key: given[key] if key in kept else typed[key] for key in given}}
