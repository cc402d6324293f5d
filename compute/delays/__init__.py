"""Regional delays from bulletins: a reference model, and delay-time tomography (Zielhuis 1992)."""

from compute.delays.bulletin import convert_delays, travel_times

__all__ = ["convert_delays", "travel_times"]
