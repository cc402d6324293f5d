"""The 3-D page."""

from dashboard.features.three_d.page.callbacks import callbacks
from dashboard.features.three_d.page.layout import layout, welcome
from dashboard.ui.page import Page

PAGE = Page("/3d", "3-D", layout, callbacks, welcome=welcome)
