"""What the journeys do on a page, in the user's terms."""

import re
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect

_PLOT = "document.querySelector('#{} .js-plotly-plot')"


def control(page, key):
    return page.locator(f'[id^=\'{{"key":"{key}",\'][id$="}}"]')


def choose(page, dropdown, label):
    dropdown.click()
    page.get_by_role("dialog").get_by_role("option", name=label, exact=True).click()


def enter(field, text):
    field.fill(text)
    field.press("Enter")


def open_drawer(scope, label):
    scope.locator("summary", has_text=label).click()


def query(page, key):
    """A part of the address, once it is there."""
    expect(page).to_have_url(re.compile(f"[?&]{key}="))
    return dict(parse_qsl(urlsplit(page.evaluate("location.href")).query, keep_blank_values=True))[key]


def drawn(page, graph, condition="plot._fullData.length"):
    """Waits until a JavaScript condition on the figure's `plot` holds, and returns its value."""
    script = f"() => {{ const plot = {_PLOT.format(graph)}; return plot?._fullData && ({condition}); }}"
    return page.wait_for_function(script).json_value()


def pixel(page, graph, x, y):
    drawn(page, graph)
    page.wait_for_timeout(300)  # The axes settle after the first drawing.
    return page.evaluate(
        f"""([x, y]) => {{
            const plot = {_PLOT.format(graph)}, box = plot.getBoundingClientRect();
            const {{xaxis, yaxis}} = plot._fullLayout;
            return [box.left + xaxis._offset + xaxis.d2p(x), box.top + yaxis._offset + yaxis.d2p(y)];
        }}""",
        [x, y],
    )


def download(page, route):
    with page.expect_download() as started:
        page.locator(f"[data-download$='{route}']").click()
    return started.value.path().read_bytes()


def go_to(page, title):
    """Through the header, without a reload."""
    link = page.locator("header nav a", has_text=re.compile(f"^{title}"))
    if not link.is_visible():
        open_drawer(page, "Methods")
    link.click()
    expect(link).to_have_attribute("aria-current", "page")


def export(page, graph, ending):
    """A file from the button of the figure's own panel."""
    panel = page.locator(".panel", has=page.locator(f"#{graph}"))
    if not panel.locator(".figure-menu").count():
        panel.get_by_label("Export this figure").click()
    panel.get_by_label("Width of the figure").select_option("single")
    with page.expect_download() as started:
        panel.get_by_role("button", name=ending, exact=True).click()
    return started.value.path().read_bytes()
