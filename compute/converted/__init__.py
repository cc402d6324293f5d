"""Receiver functions and converted-wave tomography (Colavitti 2020)."""

from compute.converted.synthetic import synthetic_rf

__all__ = ["synthetic_rf"]
