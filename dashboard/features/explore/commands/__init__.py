"""The commands on one model."""
