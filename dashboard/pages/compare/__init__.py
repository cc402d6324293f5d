"""Compare: models side by side, their difference or ensemble, and a model composed of their parts."""

from dashboard.pages.compare.callbacks import callbacks, routes
from dashboard.pages.compare.layout import layout
from dashboard.ui.page import Page

PAGE = Page("/compare", "Compare", layout, callbacks, routes)
