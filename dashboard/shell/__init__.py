"""What surrounds every page: the header and its drawers."""
