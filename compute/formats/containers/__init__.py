"""Formats that may hold a model or observations: tables, netCDF, GeoCSV and GeoJSON."""

__all__: list[str] = []
