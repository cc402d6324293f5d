import errno
import re

import numpy as np
import pytest

import compute
from compute import studies
from dashboard.app import create_app
from dashboard.settings import Settings
from tests.hosting.rig import SMALL

LAYERS = {"thickness": [35, 0], "vp": [6.3, 8.1], "vs": [3.6, 4.5], "density": [2.8, 3.3]}
POINT = {"model": "epcrust", "longitude": 9.5, "latitude": 46.5}


@pytest.fixture
def post(app):
    client = app.server.test_client()
    return lambda operation, **body: client.post(f"/api/v1/{operation}", json=body)


def test_samples_sections_columns_and_misfits_are_those_of_python(post):
    model = compute.open_model("epcrust")
    assert post("sample", **POINT, field="moho").json["value"] == pytest.approx(45.465, abs=1e-3)
    many = post("sample", model="epcrust", field="vs", longitude=[9.5, 170], latitude=46.5, depth=10).json
    assert many["value"] == [pytest.approx(3.589, abs=1e-3), None] and many["unit"] == "km/s"
    cut = post("section", model="epcrust", field="vs", path=[[5, 46], [9, 45]], rows=7, columns=9).json
    expected = model.section("vs", compute.Profile.parse("5,46 9,45"), shape=(7, 9))
    np.testing.assert_allclose(np.array(cut["values"], dtype=float), expected["vs"], rtol=1e-6)
    np.testing.assert_allclose(cut["interfaces"]["moho"], expected["moho"], rtol=1e-6)
    column = post("column", model="iasp91", longitude=0, latitude=0).json
    assert column["vp"][0] == 5.8 and column["interfaces"]["moho"] == 35
    residuals = compute.misfit(model, compute.open_observations("alps-hk-2020"))[0]
    found = post("misfit", model="epcrust", data="alps-hk-2020").json["results"][0]
    assert found["rms"] == pytest.approx(residuals.statistics()["rms"])


def test_the_forward_model_puts_ps_where_ray_theory_does(post):
    trace = post("forward", **LAYERS).json
    time, amplitude = np.array(trace["time"]), np.array(trace["amplitude"])
    delay = 35 * (np.sqrt(3.6**-2 - 0.06**2) - np.sqrt(6.3**-2 - 0.06**2))
    assert time[np.argmax(amplitude * (time > 2) * (time < 10))] == pytest.approx(delay, abs=0.05)
    assert len(post("forward", **POINT, npts=100).json["amplitude"]) == 100


@pytest.mark.parametrize(
    ("operation", "body", "cause"),
    [
        ("sample", {**POINT, "field": "moho", "longitude": [0] * 100_001}, "at most 100000"),
        ("sample", {**POINT, "field": "moho", "longitude": [0, 1], "latitude": [0]}, "differ in length"),
        ("sample", {**POINT, "field": "moho", "latitude": 91}, "less than or equal to 90"),
        ("sample", {**POINT, "field": "moho", "latitude": float("nan")}, "latitude"),
        ("sample", {**POINT, "field": "colour"}, "colour"),
        ("sample", {**POINT, "field": "vs"}, "depth"),
        ("section", {"model": "epcrust", "field": "vs", "profile": "EGT", "rows": 1001}, "1000"),
        ("section", {"model": "epcrust", "field": "vs"}, "either a profile or a path"),
        ("column", {**POINT, "longitude": 170}, "has no Moho"),
        ("forward", {**LAYERS, "vp": [6] * 201}, "at most 200"),
        ("forward", {**LAYERS, "vp": [6] * 3}, "layer"),
        ("forward", {**LAYERS, "npts": 8193}, "8192"),
        ("forward", {**LAYERS, **POINT}, "either"),
        ("misfit", {"model": "epcrust", "data": "prem"}, "holds a model"),
        ("jobs", {"recipe": {"study": []}}, "No study"),
        ("jobs", {"recipe": "study ="}, "not TOML"),
        ("jobs", {"recipe": {**SMALL, "spacing": 0}}, "spacing"),
        ("jobs", {"recipe": {**SMALL, "moho": "pb01"}}, "takes model"),
        ("jobs", {"recipe": SMALL, "name": "../up"}, "cannot be a name"),
    ],
)
def test_a_bad_request_is_refused_with_its_cause(post, operation, body, cause):
    response = post(operation, **body)
    assert response.status_code == 400 and cause in response.json["error"]


def test_no_request_names_a_path(post, tmp_path):
    compute.formats.write(compute.open_model("iasp91"), file := tmp_path / "model.nc")
    assert "nothing called" in post("sample", **POINT | {"model": str(file)}, field="moho").json["error"]
    for source in (str(file), [str(file)] * 2, {"path": str(file)}, {"path": "prem", "crs": str(file)}):
        response = post("jobs", recipe={**SMALL, "moho": source})
        assert response.status_code == 400 and "library" in response.json["error"]


def test_errors_are_json_and_the_rate_is_limited():
    client = create_app(Settings(api_per_minute=5)).server.test_client()
    answers = [
        client.get("/api/v1/nothing"),
        client.get("/api/v1/sample"),
        client.delete("/api/v1/models"),
        client.post("/api/v1/sample", data="x"),
        client.post("/api/v1/sample", json={"model": "x" * 9_000_000}),
        client.get("/api/v1/jobs/none"),
    ]
    assert [answer.status_code for answer in answers] == [404, 405, 405, 400, 413, 404]
    assert all(answer.json["error"] for answer in answers)
    last = [client.get("/api/v1/models") for _ in range(3)][-1]
    assert last.status_code == 429 and 0 < int(last.headers["Retry-After"]) <= 60


def test_the_description_covers_every_operation(app):
    client = app.server.test_client()
    paths = client.get("/api/v1/openapi.json").json["paths"]
    rules = {re.sub("<(.*)>", r"{\1}", rule.rule) for rule in app.server.url_map.iter_rules()}
    assert {*paths, "/api/v1/openapi.json"} == {rule for rule in rules if rule.startswith("/api/")}
    schema = paths["/api/v1/forward"]["post"]["requestBody"]["content"]["application/json"]["schema"]
    assert schema["properties"]["npts"]["maximum"] == 8192
    assert tuple(study["name"] for study in client.get("/api/v1/studies").json["studies"]) == studies.NAMES


def test_a_full_disk_is_named_and_loses_nothing(app, library, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.fsync", fail)
    client = app.server.test_client()
    assert "No space left" in client.put(f"/library/upload/{'0' * 32}?name=a.csv", data=b"1").json["error"]
    with pytest.raises(compute.InputError, match="No space left"):
        library.save(compute.open_model("prem"), "shown", replace=True)
    assert library.model("shown").sample("vp", 0, 0, 25) == pytest.approx(6.5)
    assert len(list((library.folder / "items").iterdir())) == 2


def test_a_full_database_is_named(app):
    database = app.server.extensions["mohoscope"].jobs._database
    with pytest.raises(compute.InputError, match="disk is full"), database.transaction() as connection:
        connection.execute("PRAGMA max_page_count = 1")
        connection.execute("INSERT INTO secret VALUES (?)", ("x" * 100_000,))
