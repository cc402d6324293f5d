"""A result's pictures and charts."""
