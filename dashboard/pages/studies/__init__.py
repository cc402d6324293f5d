"""Studies: start a long computation from a form, follow it, and read its result."""

from dashboard.pages.studies.callbacks import callbacks, routes
from dashboard.pages.studies.layout import layout
from dashboard.ui.page import Page

PAGE = Page("/studies", "Studies", layout, callbacks, routes, access="viewer")
