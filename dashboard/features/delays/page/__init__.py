"""The Delays page."""

from dashboard.features.delays.page.callbacks import callbacks
from dashboard.features.delays.page.layout import layout
from dashboard.ui.page import Page

PAGE = Page("/delays", "Delays", layout, callbacks, shows={"bulletin": "bulletin"})
