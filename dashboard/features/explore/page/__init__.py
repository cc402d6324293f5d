"""The Explore page."""

from dashboard.drawing.marks import OVERLAY_KINDS
from dashboard.features.explore.downloads import routes
from dashboard.features.explore.page import moho, picks, probe
from dashboard.features.explore.page.callbacks import callbacks
from dashboard.features.explore.page.layout import layout
from dashboard.features.explore.page.opening import welcome
from dashboard.ui.page import Callbacks, Page

PAGE = Page(
    "/",
    "Explore",
    layout,
    Callbacks(callbacks, probe.callbacks, picks.callbacks, moho.callbacks),
    routes,
    shows={"model": "model", "gravity": "gravity", **dict.fromkeys(OVERLAY_KINDS, "overlays")},
    welcome=welcome,
)
