"""Explore: one model as a map, a section and a probe."""
