"""The entry point for a WSGI server."""

from dashboard.app import create_app

application = create_app().server
