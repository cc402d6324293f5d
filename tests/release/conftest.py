import json
import shutil
from pathlib import Path

import pytest

from tests.release.offered import WORKSPACE


@pytest.fixture(scope="session")
def released():
    return json.loads(Path(__file__).with_name("offered-97c7242.json").read_text())


@pytest.fixture
def old_workspace(workspace):
    """The test's workspace, filled with what the release wrote."""
    return shutil.copytree(WORKSPACE, workspace, dirs_exist_ok=True)
