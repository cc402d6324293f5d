import ast
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
NOT_IN_REQUESTS = ("dashboard.cli", "dashboard.worker", "dashboard.notebook", "distributed", "rich")


def imported_late(path):
    functions = [node for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.FunctionDef)]
    for node in (node for function in functions for node in ast.walk(function)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module


def test_a_server_leaves_no_import_to_its_threads(monkeypatch):
    monkeypatch.setenv("MOHOSCOPE_PUBLIC", "true")
    script = "import sys, dashboard.wsgi; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    late = {
        name
        for package in ("compute", "dashboard")
        for path in (ROOT / package).rglob("*.py")
        if not ".".join(path.relative_to(ROOT).parts).startswith(NOT_IN_REQUESTS)
        for name in imported_late(path)
        if not name.startswith(NOT_IN_REQUESTS)
    }
    assert "obspy.taup" in late
    assert not (late | {"dask.base"}) - set(loaded)
