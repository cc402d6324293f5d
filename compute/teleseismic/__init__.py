"""Crustal corrections and teleseismic tomography (Waldhauser et al. 2002)."""

from compute.teleseismic.corrections import corrections, delay_map

__all__ = ["corrections", "delay_map"]
