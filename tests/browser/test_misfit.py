from playwright.sync_api import expect

from tests.browser.driving import download, export, open_drawer


def test_the_scoreboard_opens_residuals_and_its_table_sorts(page):
    page.goto("/")
    page.get_by_role("link", name="Misfit").click()
    expect(page.locator("#misfit-summary")).to_contain_text("mean -0.61 kmRMS 4.42 km")
    expect(page.locator("#misfit-board td.best").first).to_contain_text("4.42")
    page.locator("#misfit-table").get_by_role("button", name="Name").click()
    expect(page.locator("#misfit-table tbody td").first).to_have_text("CH.ACB")
    page.locator("[data-value='litho1:alps-hk-2020:ps-delay']").click()
    expect(page.locator("#misfit-summary")).to_contain_text("Ps delay: LITHO1.0")
    expect(page.locator("#misfit-histogram")).to_contain_text("predicted (s)")
    assert b" km</text>" in export(page, "misfit-map", "SVG")
    open_drawer(page, "Export")
    assert download(page, "residuals.csv").count(b"\n") == 36
