"""The entry point for a WSGI server, which other machines are taken to reach."""

import sys

from compute.errors import InputError
from dashboard.app import create_app
from dashboard.preloading import preload

try:
    application = create_app(hosted=True).server
except InputError as error:
    print(error, file=sys.stderr)
    sys.exit(2)
preload()
