"""The Library page."""

from dashboard.features.library.downloads import routes
from dashboard.features.library.page import actions, detail, lists
from dashboard.features.library.page.layout import layout
from dashboard.ui.page import Callbacks, Page

PAGE = Page(
    "/library",
    "Library",
    layout,
    Callbacks(lists.callbacks, detail.callbacks, actions.callbacks),
    routes,
    access="viewer",
)
