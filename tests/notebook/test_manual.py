"""The manual: its links, its reference, Help, and its code against the wheel."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from compute import studies
from dashboard.app import create_app
from dashboard.shell.frame import PAGES
from dashboard.shell.manual import anchor_of, topic_for
from docs import reference

ROOT = Path(__file__).parents[2]
TEXTS = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), ROOT / "data/README.md"]


def leads_somewhere(folder, target):
    name, _, anchor = target.partition("#")
    path = folder / name
    if not anchor:
        return path.exists()
    return anchor in map(anchor_of, re.findall(r"^#+ (.+)", path.read_text(encoding="utf-8"), re.MULTILINE))


@pytest.mark.parametrize("page", TEXTS, ids=lambda page: page.name)
def test_every_link_and_picture_leads_somewhere(page):
    targets = re.findall(r"\]\(([^)]+)\)", page.read_text(encoding="utf-8"))
    targets = [page.name + target if target[0] == "#" else target for target in targets]
    assert [target for target in targets if not leads_somewhere(page.parent, target)] == []


def test_the_contents_list_every_page_and_every_picture_is_shown():
    contents = (ROOT / "docs/index.md").read_text(encoding="utf-8")
    assert {page.name for page in ROOT.glob("docs/*.md") if f"({page.name})" not in contents} == {"index.md"}
    everything = "".join(page.read_text(encoding="utf-8") for page in TEXTS)
    assert [path.name for path in ROOT.glob("docs/pictures/*") if f"/{path.name})" not in everything] == []


def test_the_reference_is_that_of_the_docstrings():
    assert reference.PAGE.read_text(encoding="utf-8") == reference.text(), "run python -m docs.reference"


def test_every_screen_and_study_has_its_page():
    topics = [topic_for(page.path, {}) for page in PAGES]
    of_studies = [topic_for("/studies", {"study": name}) for name in studies.NAMES]
    assert "docs/index.md" not in topics and "docs/studies.md" not in of_studies
    assert all(leads_somewhere(ROOT, topic) for topic in topics + of_studies)


def test_help_opens_the_page_for_the_screen_and_serves_nothing_else():
    client = create_app().server.test_client()
    came_from = {"Referer": "http://localhost/receivers?tab=posterior"}
    page = client.get("/help/", headers=came_from, follow_redirects=True).text
    assert '<h1 id="the-crust-beneath-a-station">' in page and "http" not in page
    assert client.get("/help/docs/pictures/station.png").data.startswith(b"\x89PNG")
    assert [client.get(f"/help/{name}").status_code for name in ("pyproject.toml", "docs/../LICENSE")] == [
        404,
        404,
    ]


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Runs Python outside the checkout, with the wheel's packages. Only the manual's scripts come along."""
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    site = folder / "site"
    zipfile.ZipFile(next(folder.glob("*.whl"))).extractall(site)
    for compiled in ROOT.glob("compute/**/*.nb[ic]"):  # Compiling them again would take minutes.
        (site / compiled.parent.relative_to(ROOT)).mkdir(exist_ok=True)
        shutil.copy(compiled, site / compiled.relative_to(ROOT))
    shutil.copytree(ROOT / "docs", folder / "docs")
    shutil.copy(ROOT / "README.md", folder)

    def run(*arguments):
        environment = {**os.environ, "PYTHONPATH": str(site)}
        done = subprocess.run(
            [sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout, folder

    return run


def test_the_wheel_passes_the_examples_of_its_docstrings(installed):
    printed, folder = installed("-m", "docs.examples")
    assert f"docstrings of {folder / 'site'}" in printed


def test_the_wheel_runs_the_tutorials_and_says_what_they_say(installed):
    printed, folder = installed("-m", "docs.tutorials")
    assert (
        "RMS 4.42 km" in printed and "29.5 ± 0.9 km" in printed and "Moho, with its 90 % interval" in printed
    )
    shown = re.findall(
        r"pictures/(.+?)\)", "".join(page.read_text() for page in ROOT.glob("docs/tutorial-*.md"))
    )
    assert all((folder / name).exists() for name in shown)


def test_the_wheel_has_its_help(installed):
    script = """if True:
        from dashboard.app import create_app
        client = create_app().server.test_client()
        for name in ("docs/joint.md", "docs/pictures/hk.png", "data/README.md"):
            print(client.get(f"/help/{name}").status_code)
    """
    assert installed("-c", script)[0].split() == ["200"] * 3
