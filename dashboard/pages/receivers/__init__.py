"""Receivers: receiver functions by station, H-κ, rays and migration, and converted-wave tomography."""

from dashboard.pages.receivers import downloads, hk, migration, station, tomography
from dashboard.pages.receivers.layout import layout
from dashboard.ui.page import Callbacks, Page

PAGE = Page(
    "/receivers",
    "Receivers",
    layout,
    Callbacks(station.callbacks, hk.callbacks, migration.callbacks, tomography.callbacks),
    downloads.routes,
)
