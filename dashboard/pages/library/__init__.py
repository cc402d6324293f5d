"""Library: bring files in, see what was inferred, and keep, write or delete items."""

from dashboard.pages.library.callbacks import callbacks
from dashboard.pages.library.layout import layout
from dashboard.pages.library.routes import routes
from dashboard.ui.page import Page

PAGE = Page("/library", "Library", layout, callbacks, routes, access="viewer")
