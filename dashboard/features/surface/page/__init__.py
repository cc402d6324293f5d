"""The Surface waves page."""

from dashboard.features.surface.downloads import routes
from dashboard.features.surface.page.callbacks import callbacks
from dashboard.features.surface.page.layout import layout, welcome
from dashboard.ui.page import Page

PAGE = Page(
    "/surface-waves",
    "Surface waves",
    layout,
    callbacks,
    routes,
    shows={"dispersion-paths": "tab=paths&data", "waveforms": "records", "waveform-fits": "tab=fits&fits"},
    welcome=welcome,
    method="Seismograms, dispersion and path coverage",
)
