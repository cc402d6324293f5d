"""Travel times and rays."""

from compute.traveltime.arrivals import first_arrivals, reflected_arrivals

__all__ = ["first_arrivals", "reflected_arrivals"]
