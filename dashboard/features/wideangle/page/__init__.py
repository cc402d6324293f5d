"""The Wide-angle page."""

from dashboard.features.wideangle.downloads import routes
from dashboard.features.wideangle.page import picking
from dashboard.features.wideangle.page.callbacks import callbacks
from dashboard.features.wideangle.page.layout import layout, welcome
from dashboard.ui.page import Callbacks, Page

PAGE = Page(
    "/wide-angle",
    "Wide-angle",
    layout,
    Callbacks(callbacks, picking.callbacks),
    routes,
    shows={"wide-angle-picks": "picks", "record-section": "records"},
    welcome=welcome,
    method="A shot's rays and times, over its records",
)
