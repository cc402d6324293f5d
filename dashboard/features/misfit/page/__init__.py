"""The Misfit page."""

from compute.misfits import KINDS
from dashboard.features.misfit.downloads import routes
from dashboard.features.misfit.page.callbacks import callbacks
from dashboard.features.misfit.page.layout import layout, welcome
from dashboard.ui.page import Page

PAGE = Page(
    "/misfit",
    "Misfit",
    layout,
    callbacks,
    routes,
    shows={"model": "models", **dict.fromkeys(KINDS, "data")},
    welcome=welcome,
)
