"""What the page shows of a set of receiver functions."""
