"""What the page shows: one shot on a section, its rays, and its times over the picks."""
