"""Teleseismic: the delay that a model's crust adds, and picks before and after correcting for it."""

from dashboard.pages.teleseismic.callbacks import callbacks, routes
from dashboard.pages.teleseismic.layout import layout
from dashboard.ui.page import Page

PAGE = Page("/teleseismic", "Teleseismic", layout, callbacks, routes)
