"""The Library page."""

from dashboard.features.library.downloads import routes
from dashboard.features.library.page.callbacks import callbacks
from dashboard.features.library.page.layout import layout
from dashboard.ui.page import Page

PAGE = Page("/library", "Library", layout, callbacks, routes, access="viewer")
