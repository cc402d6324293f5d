"""Receivers: receiver functions by station, H-κ, rays and migration, and converted-wave tomography."""
