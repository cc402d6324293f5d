"""What every method fills in: kinds of observation, and studies."""

from compute.contracts.observations import Observations, Residuals

__all__ = ["Observations", "Residuals"]
