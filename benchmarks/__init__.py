"""Full-size runs, each as `python -m benchmarks.NAME`, with OpenBLAS on one thread as in the application."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
