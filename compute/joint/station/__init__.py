"""The crust beneath a station as a posterior, by reversible-jump sampling (Bodin et al. 2012)."""

__all__: list[str] = []
