"""Wide-angle phases and reflector inversion (Oeberseder 2009)."""

from compute.wideangle.layered import LayerCake

__all__ = ["LayerCake"]
