"""The Receivers page."""

from dashboard.features.receivers import downloads
from dashboard.features.receivers.page import hk, migration, posterior, station, tomography
from dashboard.features.receivers.page.layout import layout
from dashboard.features.receivers.page.welcome import welcome
from dashboard.ui.page import Callbacks, Page

PAGE = Page(
    "/receivers",
    "Receivers",
    layout,
    Callbacks(
        station.callbacks, hk.callbacks, posterior.callbacks, migration.callbacks, tomography.callbacks
    ),
    downloads.routes,
    shows={"receiver-functions": "data", "station-posterior": "tab=posterior&posterior"},
    welcome=welcome,
    method="Receiver functions: H-κ, migration and tomography",
)
