"""Reading and writing the files that seismologists have. docs/formats.md is the reference."""

from compute.formats.reading import open_model, open_observations
from compute.formats.writing import write

__all__ = ["open_model", "open_observations", "write"]
