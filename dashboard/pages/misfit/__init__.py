"""Misfit: models against observations, as a scoreboard and as residuals."""

from dashboard.pages.misfit.callbacks import callbacks, routes
from dashboard.pages.misfit.layout import layout
from dashboard.ui.page import Page

PAGE = Page("/misfit", "Misfit", layout, callbacks, routes)
