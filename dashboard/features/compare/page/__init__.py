"""The Compare page."""

from dashboard.features.compare.downloads import routes
from dashboard.features.compare.page.callbacks import callbacks
from dashboard.features.compare.page.layout import layout, welcome
from dashboard.ui.page import Page

PAGE = Page("/compare", "Compare", layout, callbacks, routes, welcome=welcome)
