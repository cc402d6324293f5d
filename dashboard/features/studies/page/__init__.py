"""The Studies page."""

from dashboard.features.studies.downloads import routes
from dashboard.features.studies.page.callbacks import callbacks
from dashboard.features.studies.page.layout import layout
from dashboard.ui.page import Page

PAGE = Page("/studies", "Studies", layout, callbacks, routes, access="viewer")
