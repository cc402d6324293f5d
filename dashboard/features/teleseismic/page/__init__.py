"""The Teleseismic page."""

from dashboard.features.teleseismic.downloads import routes
from dashboard.features.teleseismic.page.callbacks import callbacks
from dashboard.features.teleseismic.page.layout import layout, welcome
from dashboard.ui.page import Page

PAGE = Page(
    "/teleseismic",
    "Teleseismic",
    layout,
    callbacks,
    routes,
    shows={"teleseismic-picks": "tab=picks&picks"},
    welcome=welcome,
    method="The crust's delay, and corrected picks",
)
