"""Studies: start a long computation from a form, follow it, and read its result."""
