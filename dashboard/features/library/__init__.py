"""Library: bring files in, see what was inferred, and keep, write or delete items."""
