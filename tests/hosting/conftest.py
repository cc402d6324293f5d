import re

import pytest

from compute.earth import catalogue
from dashboard.app import create_app
from dashboard.workspace.accounts import Accounts
from dashboard.workspace.database import Database
from dashboard.workspace.library import Library
from tests.hosting.rig import PASSWORD, program


@pytest.fixture
def accounts(workspace):
    made = Accounts(Database(workspace))
    made.add("editor", "editor", PASSWORD)
    made.add("viewer", "viewer", PASSWORD)
    return made


@pytest.fixture
def library(workspace):
    """Two unpublished models, one of them named like a field."""
    stored = Library(workspace)
    for name in ("shown", "moho"):
        stored.save(catalogue.model("iasp91"), name, title=f"Title of {name}")
    return stored


@pytest.fixture
def app():
    return create_app()


@pytest.fixture
def log_in(app):
    def attempt(name, password=PASSWORD, client=None, query=""):
        client = client or app.server.test_client()
        token = re.search(r'name="csrf_token" value="(\w+)"', client.get("/login").text)[1]
        client.answer = client.post(
            f"/login{query}", data={"username": name, "password": password, "csrf_token": token}
        )
        return client

    return attempt


@pytest.fixture
def installed():
    return lambda name: program(name) or pytest.skip(f"{name} is not installed")
