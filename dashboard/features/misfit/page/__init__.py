"""The Misfit page."""

from dashboard.features.misfit.downloads import routes
from dashboard.features.misfit.page.callbacks import callbacks
from dashboard.features.misfit.page.layout import layout
from dashboard.ui.page import Page

PAGE = Page("/misfit", "Misfit", layout, callbacks, routes)
