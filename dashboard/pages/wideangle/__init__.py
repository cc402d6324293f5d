"""Wide-angle: a shot on a section, with its rays, its times, picks and a record section."""

from dashboard.pages.wideangle import drawing, picking
from dashboard.pages.wideangle.layout import layout
from dashboard.ui.page import Callbacks, Page

PAGE = Page(
    "/wide-angle", "Wide-angle", layout, Callbacks(drawing.callbacks, picking.callbacks), drawing.routes
)
