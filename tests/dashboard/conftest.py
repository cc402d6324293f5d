import pytest

from dashboard.workspace.library import Library


@pytest.fixture
def library(workspace):
    return Library(workspace)
