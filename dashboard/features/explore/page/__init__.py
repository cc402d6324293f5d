"""The Explore page."""

from dashboard.features.explore.downloads import routes
from dashboard.features.explore.page import callbacks, picks, probe
from dashboard.features.explore.page.layout import layout
from dashboard.ui.page import Callbacks, Page

PAGE = Page("/", "Explore", layout, Callbacks(callbacks.callbacks, probe.callbacks, picks.callbacks), routes)
