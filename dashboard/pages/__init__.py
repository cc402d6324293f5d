"""The table of pages, in the order of the menu."""

from dashboard.pages import (
    compare,
    delays,
    explore,
    library,
    misfit,
    receivers,
    space,
    studies,
    surface,
    teleseismic,
    wideangle,
)

PAGES = (
    explore.PAGE,
    compare.PAGE,
    space.PAGE,
    misfit.PAGE,
    receivers.PAGE,
    teleseismic.PAGE,
    wideangle.PAGE,
    surface.PAGE,
    delays.PAGE,
    studies.PAGE,
    library.PAGE,
)
