"""What the page's tabs share."""

from dash.exceptions import PreventUpdate

from dashboard.features.receivers.view import ReceiversView


def only_on(tab: str, view: ReceiversView) -> None:
    """A hidden tab computes nothing until it is shown."""
    if view.tab != tab:
        raise PreventUpdate
