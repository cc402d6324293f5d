"""The table of pages, in the order of the menu."""

from dashboard.pages import compare, explore, library, misfit, space

PAGES = (explore.PAGE, compare.PAGE, space.PAGE, misfit.PAGE, library.PAGE)
