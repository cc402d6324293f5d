"""Whatever the way to a view, it is the view that its address opens."""

import random
import time
from pathlib import Path

import pytest

from tests.browser.driving import choose, control, enter, go_to, pixel

SEED = 3
STEPS = 7
SCREEN = Path(__file__).with_name("screen.js").read_text()
PAGES = ("Explore", "Compare", "Misfit")


def differences(walked, fresh):
    """Ranges may differ by 1 % and marks by 3 px, since Plotly rounds its margins."""
    found = [
        (key, walked[key], fresh[key]) for key in ("address", "words", "values") if walked[key] != fresh[key]
    ]
    if len(walked["figures"]) != len(fresh["figures"]):
        return [*found, "the number of figures"]
    for one, other in zip(walked["figures"], fresh["figures"], strict=True):
        near = {
            "traces": other["traces"],
            "words": other["words"],
            "ranges": [pytest.approx(ends, abs=0.01 * abs(ends[1] - ends[0])) for ends in other["ranges"]],
            "marks": [pytest.approx(place, abs=3) for place in other["marks"]],
        }
        found += [(key, one[key], other[key]) for key in near if one[key] != near[key]]
    return found


def settled(page):
    return page.wait_for_function(SCREEN, polling=100, timeout=90_000).json_value()


def differences_from_a_fresh_load(page, fresh):
    """Scripts finish a figure a moment after Dash does, so a difference counts only if it lasts."""
    deadline = time.monotonic() + 60
    loaded = None
    while True:
        walked = settled(page)
        if walked["address"] != loaded:
            loaded = walked["address"]
            fresh.goto(loaded)
        found = differences(walked, settled(fresh))
        if not found or time.monotonic() > deadline:
            return found
        page.wait_for_timeout(150)


def another(page, dropdown, chance, labels):
    shown = dropdown.inner_text()
    choose(page, dropdown, chance.choice([label for label in labels if label not in shown]))


def moves(page, chance, pages):
    """What the user can do on this page. Each changes the address."""
    here = page.locator("header nav a[aria-current]").evaluate("link => link.firstChild.textContent")
    found = {"another page": lambda: go_to(page, chance.choice([name for name in pages if name != here]))}
    if page.evaluate("navigation.canGoBack && navigation.currentEntry.index > 0"):
        found["back"] = lambda: page.evaluate("history.back()")
    if page.evaluate("navigation.canGoForward"):
        found["forward"] = lambda: page.evaluate("history.forward()")
    if (profile := page.locator("main .dash-dropdown[id$='-profile']")).is_visible():
        found["profile"] = lambda: another(page, profile, chance, ["EASI", "TRANSALP", "EGT", "CIFALPS"])
    if control(page, "model").is_visible():
        found["model"] = lambda: another(
            page, control(page, "model"), chance, ["EPcrust", "LITHO1.0", "PREM"]
        )
    if (zoom := page.locator("[data-cut=map]").get_by_label("Zoom out")).is_visible():
        found["zoom"] = zoom.click
    if here == "Explore":
        found["field"] = lambda: another(
            page, control(page, "section_field"), chance, ["Vp/Vs", "Density", "Vp anomaly"]
        )
        found["probe"] = lambda: page.mouse.click(
            *pixel(page, "explore-section", chance.uniform(20, 150), 20)
        )
    if here == "Compare":
        found["probe"] = lambda: enter(control(page, "probe"), f"{chance.uniform(6, 12):.2f},46")
        found["mode"] = page.locator(".tabs label:not(:has(:checked))").click
    return found


def walk(page, seed, steps, pages):
    chance = random.Random(seed)
    fresh = page.context.new_page()
    page.goto("/")
    settled(page)
    taken = []
    for _ in range(steps):
        before = page.evaluate("navigation.currentEntry.key")
        possible = moves(page, chance, pages)
        taken.append(chance.choice([name for name in possible if name not in taken[-2:]] or list(possible)))
        possible[taken[-1]]()
        page.wait_for_function("key => navigation.currentEntry.key !== key", arg=before)
        page.mouse.move(0, 0)
        found = differences_from_a_fresh_load(page, fresh)
        assert not found, (found, taken, page.url)
    return taken


def test_after_each_step_of_a_random_walk_the_screen_is_that_of_its_address(page):
    assert {"another page", "back", "profile"} <= set(walk(page, SEED, STEPS, PAGES))
