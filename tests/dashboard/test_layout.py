import pkgutil
import subprocess
import sys
from pathlib import Path

import pytest

from dashboard import features


def test_every_feature_is_in_the_table():
    assert {module.name for module in pkgutil.iter_modules(features.__path__)} == set(features.NAMES)


@pytest.mark.parametrize(
    ("module", "slow"),
    [
        ("dashboard.cli.hosting", {"numpy", "flask"}),
        ("dashboard.features.explore.commands.query", {"dash", "flask", "plotly", "matplotlib", "numba"}),
        ("dashboard.worker.__main__", {"numpy", "xarray", "dash"}),
    ],
)
def test_a_start_does_without_slow_imports(module, slow):
    script = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True, cwd=Path(__file__).parents[2])
    assert not slow & set(loaded.split())
