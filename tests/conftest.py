import os
from pathlib import Path

import hypothesis
import pytest

hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None
)
hypothesis.settings.load_profile("seeded")

SLOW = (
    "tests/compute/delays/test_delays.py::test_the_reference_study_finds_the_lid_and_the_shadow[30000]",
    "tests/compute/wideangle/test_phases.py::test_the_demo",
    "tests/field/",
    "tests/notebook/test_manual.py::test_the_wheel",
    *(f"tests/hosting/test_{name}.py" for name in ("deployment", "extremes", "side_processes")),
    *(f"tests/browser/test_{page}.py" for page in ("compare", "gravity", "hosting", "three_d", "walk")),
    *(
        f"tests/browser/test_{page}.py"
        for page in ("delays", "receivers", "surface", "teleseismic", "wideangle")
    ),
    "tests/compute/joint/test_station.py::test_workers",
    "tests/compute/converted/test_errors.py::test_the_tomography",
)


def pytest_itemcollected(item):
    if item.nodeid.startswith(SLOW):
        item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def field_data():
    """The folder of third-party models and observations, which is not part of the project."""
    folder = Path(os.environ.get("MOHOSCOPE_FIELD_DATA", Path(__file__).parents[2] / "shared" / "field"))
    if not folder.is_dir():
        pytest.skip(f"no field data at {folder}; set MOHOSCOPE_FIELD_DATA")
    return folder


@pytest.fixture(autouse=True)
def workspace(tmp_path_factory, monkeypatch):
    """An empty workspace, so that no test touches the user's own, and no other setting of theirs."""
    for name in [name for name in os.environ if name.startswith(("MOHOSCOPE_", "REDIS_URL"))]:
        if name != "MOHOSCOPE_FIELD_DATA":
            monkeypatch.delenv(name)
    folder = tmp_path_factory.mktemp("workspace")
    monkeypatch.setenv("MOHOSCOPE_WORKSPACE", str(folder))
    return folder


@pytest.fixture
def mohoscope(capsys):
    """Runs the command line and returns its exit code, standard output and standard error."""
    from dashboard.cli import main

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return stopped.value.code, *capsys.readouterr()

    return run


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI a skip is a failure."""
    report = yield
    if report.skipped and os.environ.get("CI") and not hasattr(report, "wasxfail"):
        report.outcome, report.longrepr = "failed", f"Skipped in CI: {report.longrepr[-1]}"
    return report
