import re

from playwright.sync_api import expect

from compute import open_observations, studies
from compute.contracts import Observations
from dashboard.workspace.accounts import Accounts
from dashboard.workspace.database import Database
from dashboard.workspace.library import Library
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


def test_a_heavy_request_shows_its_progress_and_ends_when_the_user_moves_on(page, server):
    Accounts(Database(server.workspace)).add("viewer", "viewer", PASSWORD)
    page.goto("/receivers?tab=hk&data=snu-rf&thickness=1,300&vpvs=1.2,2.6")
    log_in(page, "viewer")
    expect(page.locator("#progress progress").first).to_be_visible()
    expect(page.locator("#receivers-hk-table")).to_contain_text("Thickness", timeout=120_000)
    expect(page.locator("#progress > div")).to_have_count(0)

    traces = open_observations("snu-rf").dataset
    Library(server.workspace).save(Observations(traces.isel(trace=list(range(39)) * 20)), "many")
    page.goto("/receivers?tab=hk&data=many&thickness=1,300&vpvs=1.2,4")
    expect(page.locator("#progress")).to_contain_text("Stacking 780 traces", timeout=120_000)
    with page.expect_request(lambda request: request.method == "DELETE"):
        go_to(page, "Library")
    expect(page.locator("#progress > div")).to_have_count(0)
    expect(page.locator("#toast .error")).to_have_count(0)
