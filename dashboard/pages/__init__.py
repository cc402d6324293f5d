"""The table of pages, in the order of the menu."""

from dashboard.pages import explore, library, misfit

PAGES = (explore.PAGE, misfit.PAGE, library.PAGE)
