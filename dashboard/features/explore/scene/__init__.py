"""What the probe shows. The map and the section are those of `dashboard.drawing`."""
