import json
import re
import tomllib
from pathlib import Path

import pytest

import compute
from compute import recipes, resources, studies
from compute.contracts.study import headline_rows

REGION = "region = [8.2, 8.8, 45.2, 45.8]\n"
MOHO = "8 45 30\n9 45 31\n8 46 32\n9 46 33\n"


@pytest.mark.parametrize("name", studies.NAMES)
def test_an_example_holds_every_default(mohoscope, name):
    study, text = studies.study(name), mohoscope("example", name)[1]
    inputs = {key: "x" for key in tomllib.loads(text) if key not in ("study", "version")}
    inputs |= {"gravity": "x"} if name == "joint" else {}  # It needs any one of its inputs.
    whole = tomllib.loads(re.sub("(?m)^# ", "", text))
    assert study.name == name and set(whole) == {"study", "version", *study.settings.model_fields}
    assert recipes.checked_settings(study, whole | inputs)[0] == recipes.checked_settings(study, inputs)[0]


def test_a_recipe_finds_its_files_and_its_result_can_be_made_again(mohoscope, tmp_path):
    (tmp_path / "depths.xyz").write_text(MOHO)
    (tmp_path / "a.toml").write_text(f'study = "crustal-model"\nmoho = "depths.xyz"\n{REGION}')
    code, out, error = mohoscope("run", tmp_path / "a.toml", "-o", tmp_path / "a.nc", "--json")
    assert code == 0 and json.loads(out)["shape"][2] == 36 and "Building the columns" in error
    first = compute.open_model(tmp_path / "a.nc")
    assert first.sample("moho", 8.5, 45.5) == pytest.approx(31.5, abs=0.01)
    source = compute.open_model(tmp_path / "depths.xyz", field="moho")
    assert json.loads(first.dataset.attrs["input_hashes"]) == {"moho": source.digest}
    assert first.dataset.attrs["mohoscope_version"] == resources.version()
    (tmp_path / "b.toml").write_text(first.dataset.attrs["recipe"], encoding="utf-16", newline="\r\n")
    assert mohoscope("run", tmp_path / "b.toml", "-o", tmp_path / "b.nc")[0] == 0
    direct = studies.run("crustal-model", moho=source, region=(8.2, 8.8, 45.2, 45.8)).item
    assert compute.open_model(tmp_path / "b.nc").digest == first.digest == direct.digest


def test_a_source_takes_reading_options_or_a_name_in_the_library(mohoscope, tmp_path):
    (tmp_path / "depths.xyz").write_text(MOHO)
    mohoscope("import", tmp_path / "depths.xyz", "--name", "mine", "--field", "moho")
    (tmp_path / "swapped.xyz").write_text(re.sub(r"(?m)^(\d+) (\d+)", r"\2 \1", MOHO))
    for source in ('"mine"', '{ path = ["swapped.xyz"], order = "lat-lon" }'):
        (tmp_path / "a.toml").write_text(f'study = "crustal-model"\nmoho = {source}\n{REGION}')
        assert mohoscope("run", tmp_path / "a.toml", "-o", tmp_path / "a.nc")[0] == 0
        assert compute.open_model(tmp_path / "a.nc").sample("moho", 8.5, 45.5) == pytest.approx(
            31.5, abs=0.01
        )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (b"", "names no study"),
        (b"study = crustal", "line 1"),
        (b"# Gen\xe8ve", "UTF-8"),
        (b'study = "crustal-model"\nversion = 2', "upgrade"),
        (b'study = "magic"', "No study is called"),
        (b'study = "converted-wave"', "needs the setting data"),
        (b'study = "converted-wave"\ndata = "pb01"', "takes receiver-functions"),
        (b'study = "crustal-model"\nspasing = 2', "no setting 'spasing'"),
        (b'study = "crustal-model"\nspacing = nan', "spacing"),
        (b'study = "crustal-model"\nmoho = 3', "give a name"),
        (b'study = "crustal-model"\nmoho = "absent.nc"', "no file or folder"),
        (b'study = "crustal-model"\nmoho = { path = "epcrust", unit = "m" }', "takes no reading options"),
    ],
)
def test_a_bad_recipe_is_one_sentence(mohoscope, tmp_path, text, cause):
    (tmp_path / "a.toml").write_bytes(text)
    code, out, error = mohoscope("run", tmp_path / "a.toml", "-o", tmp_path / "a.nc")
    assert (code, out) == (2, "") and cause in error.splitlines()[-1] and not (tmp_path / "a.nc").exists()


def test_a_wrong_output_is_refused_before_the_work(mohoscope, tmp_path):
    code, _, error = mohoscope("demo", "converted-wave", "-o", tmp_path / "absent" / "a.nc")
    assert code == 2 and len(error.splitlines()) == 1


@pytest.mark.parametrize("part", ["keys of studies", "keys of demos"])
def test_every_result_has_headlines(part):
    released = json.loads((Path(__file__).parents[2] / "release/offered-97c7242.json").read_text())[part]
    for name, keys in released.items():
        summary = {key: dict.fromkeys(parts, 1) or 1 for key, parts in keys.items()}
        if name == "crustal-model":
            summary |= {"moho_km": [20, 50], "shape": [2, 3, 4]}
        assert 3 <= len(headline_rows(studies.study(name).headlines, summary)) <= 5, name
