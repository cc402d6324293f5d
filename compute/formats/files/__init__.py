"""Input files and their plumbing: archives, encodings, XML, Fortran lines and netCDF checks."""

__all__: list[str] = []
