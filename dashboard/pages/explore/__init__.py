"""Explore: one model as a map, a section and a probe."""

from dashboard.pages.explore import drawing, picks, probe
from dashboard.pages.explore.downloads import routes
from dashboard.pages.explore.layout import layout
from dashboard.ui.page import Callbacks, Page

PAGE = Page("/", "Explore", layout, Callbacks(drawing.callbacks, probe.callbacks, picks.callbacks), routes)
