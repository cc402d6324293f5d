"""What must hold wherever Mohoscope is installed."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from compute.resources import version
from dashboard.cli.table import COMMANDS
from dashboard.settings import Settings
from dashboard.workspace import processes

ROOT = Path(__file__).parents[2]
SCIENCE = ("numpy", "xarray", "flask")
KERNEL = """
from compute.jit import kernel

@kernel
def twice(x):
    return 2 * x

print(twice(21))
"""


def python(*arguments, **variables):
    environment = {**os.environ, "PYTHONPATH": str(ROOT), **variables}
    return subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("arguments", "variables", "expected"),
    [
        (["--help"], {}, "H-κ stacking"),
        (["--version"], {}, f"mohoscope {version()}"),
        ([], {"_MOHOSCOPE_COMPLETE": "complete_bash", "COMP_WORDS": "m de", "COMP_CWORD": "1"}, "delay-map"),
    ],
)
def test_help_the_version_and_completion_load_no_science(arguments, variables, expected):
    ran = python("-X", "importtime", "-m", "dashboard", *arguments, COLUMNS="120", **variables)
    assert ran.returncode == 0 and expected in ran.stdout
    imported = {line.rpartition("|")[2].strip() for line in ran.stderr.splitlines()}
    assert "typer" in imported and imported.isdisjoint(SCIENCE)


def test_a_commands_flags_are_completed(mohoscope, monkeypatch):
    monkeypatch.setenv("_MOHOSCOPE_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", "mohoscope user add --r")
    monkeypatch.setenv("COMP_CWORD", "3")
    assert mohoscope()[1].split() == ["--role"]


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("info ep", ["epcrust", "ep.nc"]), ("misfit epcrust alps-hk-202", ["alps-hk-2020"]), ("info mine", [])],
)
def test_names_are_completed_beside_files(mohoscope, monkeypatch, tmp_path, typed, offered):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ep.nc").touch()
    monkeypatch.setenv("_MOHOSCOPE_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"mohoscope {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    assert mohoscope()[1].split() == offered


def test_every_command_in_the_table_explains_itself(mohoscope):
    for name in COMMANDS:
        code, text, _ = mohoscope(name, "--help")
        assert code == 0 and f"mohoscope {name} [OPTIONS]" in text
    assert "No such command" in mohoscope("smaple")[2]


@pytest.mark.parametrize("has_workspace", [True, False])
def test_a_kernel_runs_without_a_writable_home_or_source_folder(tmp_path, workspace, has_workspace):
    """A file in a folder's place stops even root from writing there."""
    (tmp_path / "solver.py").write_text(KERNEL)
    blocked = tmp_path / "__pycache__"
    blocked.touch()
    places = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked))
    ran = python(
        tmp_path / "solver.py", MOHOSCOPE_WORKSPACE=str(workspace if has_workspace else blocked), **places
    )
    assert (ran.stdout, ran.stderr) == ("42\n", "")
    assert len(list(workspace.glob("kernels/*/*.nbc"))) == has_workspace


def test_a_kernel_runs_though_the_disk_has_no_room_for_it(monkeypatch):
    from numba.core.caching import IndexDataCacheFile

    from compute.jit import kernel

    attempts = []

    def fail(*_):
        attempts.append(1)
        raise OSError(28, "No space left on device")

    def twice(x):
        return 2 * x

    monkeypatch.setattr(IndexDataCacheFile, "save", fail)
    assert kernel(twice)(21) == 42 and attempts


def test_no_child_waits_on_its_standard_input(monkeypatch, tmp_path):
    """That would hang the import of NumPy on Windows. The child must outlast the end of its input."""
    child = "import sys, time\nfrom dashboard.workspace.processes import die_with_parent\n"
    child += "die_with_parent()\nsys.stdin.read()\ntime.sleep(0.3)\nsys.exit(7)\n"
    (tmp_path / "child.py").write_text(child)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with processes.start("child", Settings()) as process:
        assert process.wait(60) == 7
