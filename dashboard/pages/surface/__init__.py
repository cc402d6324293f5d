"""Surface waves: seismograms over the observed ones, the fits of an inversion, its paths and its profiles."""

from dashboard.pages.surface.callbacks import callbacks, routes
from dashboard.pages.surface.layout import layout
from dashboard.ui.page import Page

PAGE = Page("/surface-waves", "Surface waves", layout, callbacks, routes)
