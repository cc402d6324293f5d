"""The gravity of layered cells on a sphere, and of any model."""

from compute.gravity.attraction import layer_attraction

__all__ = ["layer_attraction"]
