import re

from playwright.sync_api import expect

from dashboard.workspace.library import Library
from tests.browser.driving import open_drawer, query

SLOW = {"timeout": 90_000}  # The solver may be compiling.


def test_drag_the_moho_watch_the_gravity_and_save_the_model(page, server):
    page.goto("/")
    page.get_by_role("button", name="Edit the Moho").click()
    score = page.locator("#explore-section-notes b")
    expect(score).to_contain_text(re.compile(r"RMS (\S+) mGal, \1 before the edit"), **SLOW)
    page.reload()
    handle = page.locator(".panel.section .handle[data-index='5']")
    expect(score).to_contain_text("before the edit")
    unmoved = query(page, "moho")
    probe = page.locator("#explore-probe")
    expect(probe).to_contain_text("4.8 s")

    handle.hover()
    page.mouse.down()
    box = handle.bounding_box()
    page.mouse.move(box["x"] + 6, box["y"] - 30, steps=3)
    expect(score).not_to_contain_text(re.compile(r"RMS (\S+) mGal, \1 before the edit"))
    expect(probe).not_to_contain_text("4.8 s")
    assert query(page, "moho") == unmoved
    page.mouse.up()
    expect(page).not_to_have_url(re.compile("216.4,39.1"))

    open_drawer(page.locator(".panel.section"), re.compile("^Save"))
    page.locator("#explore-moho-name").fill("Ivrea")
    page.locator("#explore-save-moho").click()
    expect(page).to_have_url(re.compile(r"^(?!.*moho=).*model=ivrea"))
    saved = Library(server.workspace).model("ivrea")
    assert saved.sample("moho", 7.23, 45.32) < 33
    assert "moved by hand" in saved.assumptions[-1]
