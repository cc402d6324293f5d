import re

from playwright.sync_api import expect

from compute import studies
from dashboard.workspace.accounts import Accounts
from dashboard.workspace.database import Database
from tests.browser.driving import drawn, go_to
from tests.hosting.rig import PASSWORD


def log_in(page, name):
    page.get_by_label("Name").fill(name)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Log in").click()


def test_run_a_study_share_its_result_and_revoke_the_link(page, browser, server):
    Accounts(Database(server.workspace)).add("editor", "editor", PASSWORD)
    page.goto("/studies?study=crustal-model&region=8,10,45,47&average_vp=fast")
    log_in(page, "editor")
    expect(page.get_by_label("Region (degrees)")).to_have_value("8,10,45,47")
    page.locator("#study-run").click()
    expect(page.locator("#toast")).to_contain_text("average_vp cannot be used")
    page.get_by_label("Average Vp (km/s)").fill("6.2")
    page.get_by_label("Store as").fill("cube")
    page.locator("#study-run").click()
    expect(page.locator("#job-title")).to_contain_text("cube")

    go_to(page, "Studies")
    expect(page.locator(".card")).to_have_count(len(studies.NAMES))
    expect(page.locator("#job-list .state")).to_have_text("done", timeout=120_000)
    page.locator("#job-list").get_by_role("link", name="cube").click()
    expect(page.locator(".headlines")).to_contain_text(re.compile(r"Moho depth\d\d to \d\d km"))
    expect(page.locator(".pictures .exaggeration")).to_be_visible()
    expect(page.locator("#job-report")).to_contain_text("average_vp = 6.2")
    page.locator("#job-report").get_by_role("link", name="Explore").click()
    drawn(page, "explore-section")
    page.locator("#share").click()
    expect(page.locator("#share-link")).to_have_text(re.compile(r"/s/\w{10}$"))
    page.locator("#share-open").click()
    expect(page.locator("#share-note")).to_contain_text("sees cube")

    with browser.new_context() as elsewhere:
        guest = elsewhere.new_page()
        refused = []
        guest.on("response", lambda response: response.status >= 400 and refused.append(response.url))
        guest.goto(page.locator("#share-link").inner_text())
        drawn(guest, "explore-section")
        expect(guest.locator("header")).to_contain_text("read-only")
        expect(guest.locator(".credit")).to_contain_text("cube")
        assert not refused
        page.get_by_role("button", name="Revoke").click()
        expect(page.locator("#toast")).to_contain_text("revoked")
        guest.reload()
        expect(guest.get_by_label("Password")).to_be_visible()

    page.keyboard.press("Escape")
    page.get_by_role("button", name="Log out").click()
    expect(page.get_by_label("Password")).to_be_visible()
