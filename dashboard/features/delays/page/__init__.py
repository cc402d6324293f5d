"""The Delays page."""

from dashboard.features.delays.page.callbacks import callbacks
from dashboard.features.delays.page.layout import layout, welcome
from dashboard.ui.page import Page

PAGE = Page(
    "/delays",
    "Delays",
    layout,
    callbacks,
    shows={"bulletin": "bulletin"},
    welcome=welcome,
    method="A bulletin's delays against 1-D models",
)
