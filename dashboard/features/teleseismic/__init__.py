"""Teleseismic: the delay that a model's crust adds, and picks before and after correcting for it."""
