"""A user brings files to the Library."""

from pathlib import Path

from playwright.sync_api import expect

from compute.formats import open_model
from dashboard.workspace.library import Library

CASES = Path(__file__).parents[1] / "compute/formats/cases"
SIMULPS = "1.0 2 2 2\n-50 50\n-50 50\n0 20\n0 0 0\n" + "6.0 6.2\n" * 4


def choose(page, **contents):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Choose files").click()
    files = [
        {"name": name, "mimeType": "text/plain", "buffer": text.encode()} for name, text in contents.items()
    ]
    chooser.value.set_files(files)


def surface(depth):
    return "".join(f"{x} {y} {depth + x}\n" for x in range(8, 12) for y in range(45, 48))


def test_upload_correct_save_download_rename_delete_and_restore(page, server):
    page.goto("/library")
    expect(page.locator("#library-heading")).to_contain_text("EPcrust")
    choose(page, a=surface(30), b=surface(10))
    expect(page.get_by_role("alert")).to_contain_text("both give moho")
    page.locator(".file", has_text="b").locator(".dash-dropdown").last.click()
    page.get_by_role("option", name="conrad").click()
    expect(page.locator("#library-notes")).to_contain_text("assumed to be longitude, then latitude")
    expect(page.locator("#library-facts")).to_contain_text("8.00°E 45.00°N to 11.00°E 47.00°N")

    page.get_by_label("Name", exact=True).fill("mine")
    page.get_by_label("Title").fill("<img src=x onerror=alert(1)> Moho")
    page.get_by_label("Citation").fill("Me (2024)")
    page.get_by_role("button", name="Save to the library").click()
    expect(page.locator("#library-list [aria-pressed=true] b")).to_have_text(
        "<img src=x onerror=alert(1)> Moho"
    )
    assert Library(server.workspace).model("mine").sample("lower_crust_thickness", 9, 46) == 20
    assert not list(server.workspace.glob("uploads/*"))

    expect(page).to_have_url(f"{server.url}/library?field=moho&item=mine")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    assert open_model(download.value.path()).citation == "Me (2024)"

    page.get_by_label("Name", exact=True).fill("ours")
    page.get_by_role("button", name="Save changes").click()
    expect(page.locator("#library-list")).to_contain_text("ours · model")
    page.get_by_role("button", name="Delete").click()
    expect(page.locator("#library-list")).not_to_contain_text("ours · model")
    expect(page.locator("#library-heading")).to_contain_text("EPcrust")
    page.get_by_role("button", name="Restore").click()
    expect(page.locator("#library-heading")).to_contain_text("<img")
    page.locator("#library-links").get_by_text("Explore").click()
    expect(page.locator(".credit")).to_contain_text("Me (2024)")


def test_a_question_is_asked_and_a_bad_file_is_explained(page):
    page.goto("/library")
    choose(page, MOD=SIMULPS)
    expect(page.get_by_role("alert")).to_contain_text("origin is not in the file; set “Origin”")
    expect(page.get_by_role("button", name="Save to the library")).to_be_disabled()
    expect(page.locator(".corrections > :visible")).to_have_count(1)
    page.locator(".asked input").fill("8.5, 47")
    page.keyboard.press("Enter")
    expect(page.locator("#library-heading")).to_contain_text("Vp")
    page.get_by_role("button", name="Discard").click()
    expect(page.locator("#library-heading")).to_contain_text("EPcrust")

    page.evaluate(
        """() => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(new File(["lon,lat,moho\\n9,46,30\\n9,47,3l\\n8,47,31\\n"], "typo.csv"));
          document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }"""
    )
    expect(page.get_by_role("alert")).to_contain_text("typo.csv has '3l' on line 3")


def test_a_guess_is_accepted_and_the_item_is_found_and_read_again(page, server):
    page.goto("/library")
    choose(page, results=(CASES / "tables/hk_results.txt").read_text())
    expect(page.locator(".first-rows th").nth(5)).to_have_text("thickness")
    expect(page.locator(".first-rows td").nth(5)).to_have_text("41.3")
    page.get_by_role("button", name="Use these columns").click()
    expect(page.locator("#library-facts")).to_contain_text("moho-points · 4 points")
    expect(page.locator("#library-notes")).to_contain_text("Save it, then open it in")
    page.get_by_label("Name", exact=True).fill("stacks")
    page.get_by_role("button", name="Save to the library").click()
    expect(page.locator("#library-list")).to_contain_text("stacks · moho-points")

    page.get_by_label("Search").fill("STACK")
    expect(page.locator("#library-list button")).to_have_count(1)
    page.get_by_role("button", name="Read again").click()
    columns = page.get_by_label("Columns", exact=True)
    expect(columns).to_have_value("station,lat,lon,elevation,vp,thickness,vpvs")
    columns.fill("station,lat,lon,elevation")
    columns.press("Enter")
    expect(page.locator("#library-facts")).to_contain_text("stations · 4 points")
    page.get_by_role("button", name="Save to the library").click()
    expect(page.locator("#library-list")).to_contain_text("stacks · stations")
    assert [entry.kind for entry in Library(server.workspace).bin()] == ["moho-points"]
