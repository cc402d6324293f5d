"""The table of pages, in the order of the menu."""

from dashboard.pages import explore, misfit

PAGES = (explore.PAGE, misfit.PAGE)
