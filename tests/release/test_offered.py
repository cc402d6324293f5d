"""Programs and saved links that were made for 97c7242 keep working. More may be offered, never less."""

import pydantic
import pytest

import compute.converted
from compute import studies
from tests.release import offered
from tests.release.offered import shortfalls


@pytest.mark.parametrize(
    ("part", "describe"),
    [
        ("python", offered.python_names),
        ("reading options", offered.reading_options),
        ("settings", offered.study_settings),
        ("commands", offered.commands),
        ("variables", offered.variables),
    ],
)
def test_names_and_arguments_are_kept(released, part, describe):
    assert shortfalls(released[part], describe()) == []


def test_the_server_keeps_its_routes_and_its_api(released, old_workspace):
    application = offered.server()
    assert shortfalls(released["routes"], offered.routes(application)) == []
    assert shortfalls(released["api"], offered.api(application)) == []


def test_every_address_opens_its_page_and_keeps_its_parameters(released, old_workspace):
    client = offered.server().test_client()
    assert shortfalls(released["pages"], offered.pages()) == []
    callbacks = client.get("/_dash-dependencies", headers=offered.TOKEN).json
    opener = next(callback for callback in callbacks if callback["output"] == "page.children")
    for address in released["pages"]:
        body = {
            "output": "page.children",
            "outputs": {"id": "page", "property": "children"},
            "inputs": [{**opener["inputs"][0], "value": address}],
            "state": opener["state"],
        }
        page = client.post("/_dash-update-component", json=body, headers=offered.TOKEN).text
        assert f'"view":"{address.strip("/") or "explore"}"' in page, address


def test_commands_keep_the_keys_of_their_json(released, old_workspace):
    assert shortfalls(released["keys of commands"], offered.command_keys(old_workspace)) == []


@pytest.mark.parametrize("name", [path.stem for path in sorted(offered.WORKSPACE.glob("recipes/*.toml"))])
def test_a_stored_recipe_runs_and_keeps_the_keys_of_its_json(released, old_workspace, name):
    assert name in studies.NAMES
    assert shortfalls(released["keys of studies"][name], offered.study_keys(old_workspace, name)) == []


def test_the_guard_notices_a_renamed_argument(released, monkeypatch):
    def renamed(horizontal, vertical, *, dt, gauss, shift, iterations=100, tolerance=1e-3): ...

    monkeypatch.setattr(compute.converted, "deconvolve_iterative", renamed)
    found = shortfalls(released["python"], offered.python_names())
    assert "compute.converted.deconvolve_iterative > parameters > radial is gone" in found
    assert "compute.converted.deconvolve_iterative: 'horizontal' is newly required" in found
    assert "compute.converted.deconvolve_iterative > returns > fit is gone" in found


def test_the_guard_notices_a_renamed_parameter_of_a_page(released, old_workspace, monkeypatch):
    offered.server()
    schema_of = pydantic.BaseModel.model_json_schema.__func__

    def renamed(cls):
        schema = schema_of(cls)
        if "swath" in schema["properties"]:
            schema["properties"]["corridor"] = schema["properties"].pop("swath")
        return schema

    monkeypatch.setattr(pydantic.BaseModel, "model_json_schema", classmethod(renamed))
    assert "/ > fields > swath is gone" in shortfalls(released["pages"], offered.pages())


@pytest.mark.parametrize(
    ("current", "fault"),
    [
        ({"choices": ["P", "S", "SKS"], "least": 0, "default": 1}, None),
        ({"choices": ["P"], "least": 1, "most": 9, "default": 1}, "choices: 'S' is gone"),
        ({"choices": ["P", "S"], "least": 2, "most": 9, "default": 1}, "least: 1 narrowed to 2"),
        ({"choices": ["P", "S"], "least": 1, "most": 8, "default": 1}, "most: 9 narrowed to 8"),
        ({"choices": ["P", "S"], "least": 1, "most": 9, "default": 2}, "default: 1 became 2"),
    ],
)
def test_a_setting_may_widen_but_not_narrow(current, fault):
    promised = {"choices": ["P", "S"], "least": 1, "most": 9, "default": 1}
    assert shortfalls(promised, current) == ([fault] if fault else [])
