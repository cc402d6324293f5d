"""Wide-angle: a shot on a section, with its rays, its times, picks and a record section."""
