"""The table of pages, in the order of the menu."""

from dashboard.pages import compare, explore, library, misfit, receivers, space, teleseismic, wideangle

PAGES = (
    explore.PAGE,
    compare.PAGE,
    space.PAGE,
    misfit.PAGE,
    receivers.PAGE,
    teleseismic.PAGE,
    wideangle.PAGE,
    library.PAGE,
)
