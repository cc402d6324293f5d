"""The application. It offers its command line and its routes; nothing in it is meant to be imported."""

import os

__all__: list[str] = []

# Studies run threads of their own. OpenBLAS's would spin against them, and make LSQR six times slower.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
