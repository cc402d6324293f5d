"""Models of the Earth, and the paths along which they are cut."""

from compute.earth.model import Model
from compute.earth.profile import Profile

__all__ = ["Model", "Profile"]
